import { CanceledError, isCancel } from '../errors/canceled-error';
import { suggest } from '../errors/failures';
import { causedBy, isAxiosError, RezoError } from '../errors/rezo-error';
import type { RequestConfig } from '../types/config';
import type { AxiosResponse } from '../types/response';
import { isSameCall } from './context';

function isOfAnotherRequest(error: RezoError, config: RequestConfig, own?: AxiosResponse): boolean {
  const response = error?.response;
  if ((own && response === own) || error === config.cancelToken?.reason) return false;
  // The errors of other clients, such as got and ky, have a response and no config.
  const hasResponse = Boolean(response?.headers) && ('status' in response! || 'statusCode' in response!);
  const owner = (isAxiosError(error) && error.config) || (hasResponse && response!.config);
  return owner ? !isSameCall(owner, config) : hasResponse && !isAxiosError(error);
}

/**
 * The error of a call that `thrown` has ended. A body stream or a callback may fail with the error of another
 * request. That one becomes the cause, so that nothing acts on its status or sends its config again.
 */
export function ownError(thrown: unknown, config: RequestConfig, response?: AxiosResponse): unknown {
  const other = thrown as RezoError;
  if (!isOfAnotherRequest(other, config, response)) return thrown;
  if (isCancel(thrown)) return causedBy(new CanceledError(other.message, config), other);
  const message = `Another request failed: ${other.message}`;
  const error = new RezoError(message, other.code, config, response?.request, response);
  // These would otherwise be computed from the code, which says nothing about this call's connection.
  error.isRetryable = error.isNetworkError = error.isTimeout = error.isTlsError = error.isProxyError = false;
  return suggest(causedBy(error, other), "See error.cause, which has that request's config and response.");
}

/**
 * As `ownError`, for a transform or `validateStatus`. Programs for axios throw errors of their own there, which may
 * have a response. Only one with the method and URL of another request could be sent again.
 */
export function ownErrorOfTransform(
  thrown: unknown,
  config: RequestConfig,
  response?: AxiosResponse,
): unknown {
  return isAxiosError(thrown) && thrown.config?.url && thrown.config.method
    ? ownError(thrown, config, response)
    : thrown;
}
