import { notSupported } from '../../../core/errors/failures';
import { Transfer } from '../call/transfer';
import type { DownloadResult, RezoDownloadResponse } from '../call/types';

export function download(..._call: unknown[]): RezoDownloadResponse {
  const refusal = notSupported('download', 'without a file system');
  return new Transfer<DownloadResult>(() => Promise.reject(refusal)) as RezoDownloadResponse;
}
