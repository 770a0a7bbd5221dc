import type { Client } from '../../../core/feature/feature';
import { lazy } from '../../../runtime/lazy';
import { Transfer } from '../call/transfer';
import type { DownloadConfig, DownloadResult, RezoDownloadResponse } from '../call/types';

const load = lazy<typeof import('./download')>(() => require('./download'));

export function download(client: Client, path: string | URL, config: DownloadConfig): RezoDownloadResponse {
  const transfer: Transfer<DownloadResult> = new Transfer(() =>
    load().runDownload(transfer, client, path, config),
  );
  return transfer as RezoDownloadResponse;
}
