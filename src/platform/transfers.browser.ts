import { notSupported } from '../errors/failures';
import { Transfer } from '../transfer/transfer';
import type { DownloadResult, RezoDownloadResponse } from '../transfer/types';

export { stream } from '../transfer/stream';
export { upload } from '../transfer/upload';

export function download(..._call: unknown[]): RezoDownloadResponse {
  const refusal = notSupported('download', 'without a file system');
  return new Transfer<DownloadResult>(() => Promise.reject(refusal)) as RezoDownloadResponse;
}
