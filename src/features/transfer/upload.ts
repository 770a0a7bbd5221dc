import {
  type AxiosProgressEvent,
  type Client,
  type Layer,
  mayBeOwnAdapter,
  responseOf,
  type RezoRequestConfig,
  type RezoResponse,
  StreamBody,
} from '../../core/index';
import { amend } from '../../runtime/properties';
import { withBodyLabel } from '../body-options/index';
import { fileLength, fitReads } from './call/file-length';
import { Transfer } from './call/transfer';
import { TransferCall } from './call/transfer-call';
import type { RezoUploadResponse } from './call/types';

/** Gives a file stream its length. It runs last, because a transform or a hook may replace the body. */
const measureFile: Layer = async (config, next) => {
  const { data, headers } = config;
  const isFramed = headers.has('content-length') || headers.has('transfer-encoding');
  const length = isFramed ? undefined : await fileLength(data);
  if (length === undefined) return next(config);
  const declared = (StreamBody.of(data).length ??= length);
  // The program's own adapter reads the stream itself, and would not notice that it was cut.
  if (!mayBeOwnAdapter(config.adapter)) fitReads(data, declared);
  return next(config);
};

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
