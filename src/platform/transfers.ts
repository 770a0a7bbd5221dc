import type { Requester } from '../transfer/requester';
import type * as streaming from '../transfer/stream';
import { Transfer } from '../transfer/transfer';
import type { DownloadConfig, DownloadResult, RezoDownloadResponse } from '../transfer/types';
import { loadStreaming } from './parts';

export { upload } from '../transfer/upload';

export const stream: typeof streaming.stream = (...call) => loadStreaming().stream(...call);

export function download(
  client: Requester,
  url: string | URL,
  path: string | URL,
  config?: DownloadConfig,
): RezoDownloadResponse {
  const request = { ...config, url };
  const transfer: Transfer<DownloadResult> = new Transfer(async () => {
    const { runDownload } = await import('../transfer/download');
    return runDownload(transfer, client, path, request);
  });
  return transfer as RezoDownloadResponse;
}
