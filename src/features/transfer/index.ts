import type { Requester } from './call/requester';
import type * as streaming from './stream';
import { Transfer } from './call/transfer';
import type { DownloadConfig, DownloadResult, RezoDownloadResponse } from './call/types';
import { loadStreaming } from '../../presets/parts';

export { upload } from './upload';

export const stream: typeof streaming.stream = (...call) => loadStreaming().stream(...call);

export function download(
  client: Requester,
  url: string | URL,
  path: string | URL,
  config?: DownloadConfig,
): RezoDownloadResponse {
  const request = { ...config, url };
  const transfer: Transfer<DownloadResult> = new Transfer(async () => {
    const { runDownload } = await import('./download/download');
    return runDownload(transfer, client, path, request);
  });
  return transfer as RezoDownloadResponse;
}
