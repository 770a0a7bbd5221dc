import { StreamBody } from '../../core/body/stream-body';
import type { Layer } from '../../core/call/layer';
import type { Client } from '../../core/feature/feature';
import { resolveConfig } from '../../core/feature/session';
import type { RezoRequestConfig } from '../../core/types/config';
import type { AxiosProgressEvent } from '../../core/types/progress';
import type { RezoResponse } from '../../core/types/response';
import { withBodyLabel } from '../body-options/index';
import { Exchange } from './call/exchange';
import { fileLength } from './call/file-length';
import { RECEIVER, Transfer } from './call/transfer';
import type { RezoUploadResponse } from './call/types';

/** Gives a file stream its length. It runs last, because a transform or a hook may replace the body. */
const measureFile: Layer = async (config, next) => {
  const { data, headers } = config;
  const isFramed = headers.has('content-length') || headers.has('transfer-encoding');
  const length = isFramed ? undefined : await fileLength(data);
  if (length !== undefined) StreamBody.of(data).length ??= length;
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
  const request = {
    ...config,
    method: config?.method ?? 'post',
    url,
    data,
    onUploadProgress,
    [RECEIVER]: measureFile,
  };
  const transfer: Transfer<RezoResponse> = new Transfer(async () => {
    const transformRequest = withBodyLabel(resolveConfig(client, request));
    const exchange = new Exchange(client);
    const result = await exchange.send(transfer.begin(client, { ...request, transformRequest }));
    const response = exchange.isResponse(result) ? result : exchange.response;
    if (response) transfer.emitResponse(response);
    // As with `post`, the result is whatever the interceptors return.
    return result as RezoResponse;
  });
  return transfer as RezoUploadResponse;
}
