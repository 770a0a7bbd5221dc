import type { Client } from '../../core/feature/feature';
import { resolveConfig } from '../../core/feature/session';
import type { RezoRequestConfig } from '../../core/types/config';
import type { AxiosProgressEvent } from '../../core/types/progress';
import type { RezoResponse } from '../../core/types/response';
import { withBodyLabel } from '../body-options/index';
import { Transfer } from './call/transfer';
import type { RezoUploadResponse } from './call/types';

/** An ordinary request, a POST unless it says otherwise, whose progress is that of its body. */
export function upload(
  client: Client,
  url: string | URL,
  data: unknown,
  config?: RezoRequestConfig,
): RezoUploadResponse {
  const ownListener = config?.onUploadProgress ?? client.defaults.onUploadProgress;
  const onUploadProgress = (event: AxiosProgressEvent): void => {
    ownListener?.(event);
    transfer.emit('progress', event);
  };
  const request = { ...config, method: config?.method ?? 'post', url, data, onUploadProgress };
  const transfer: Transfer<RezoResponse> = new Transfer(async () => {
    const transformRequest = withBodyLabel(resolveConfig(client, request));
    const response = await transfer.send(client, { ...request, transformRequest });
    transfer.emitResponse(response);
    return response;
  });
  return transfer as RezoUploadResponse;
}
