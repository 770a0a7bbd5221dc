import {
  type AxiosProgressEvent,
  type Client,
  responseOf,
  type RezoRequestConfig,
  type RezoResponse,
} from '../../core/index';
import { amend } from '../../runtime/properties';
import { withBodyLabel } from '../body-options/index';
import { measureFile } from './call/file-length';
import { Transfer } from './call/transfer';
import { TransferCall } from './call/transfer-call';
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
  const method = config?.method ?? 'post';
  const transformRequest = withBodyLabel(config?.transformRequest === undefined ? client.defaults : config);
  const request = amend(config, { method, url, data, onUploadProgress, transformRequest });
  const transfer: Transfer<RezoResponse> = new Transfer(client, async () => {
    const call = new TransferCall(client);
    const result = await call.send(transfer.begin(client, request), {
      attempt: measureFile,
      isAccepted: transfer.isAccepted,
    });
    const response = call.isResponse(result) ? result : (call.response ?? responseOf(call.failure?.error));
    if (response) transfer.emitResponse(response);
    // As with `post`, the result is whatever the interceptors return.
    return result as RezoResponse;
  });
  return transfer as RezoUploadResponse;
}
