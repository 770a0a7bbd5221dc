import { RezoError } from '../../core/errors/rezo-error';
import type { RequestConfig } from '../../core/types/config';
import { isObject } from '../../runtime/kinds';
import { hasOwn } from '../../runtime/properties';

/** A custom adapter may throw anything, but policies and callbacks need the flags of a `RezoError`. */
export function toRezoError(thrown: unknown, config: RequestConfig): RezoError {
  if (thrown instanceof RezoError) return thrown;
  const own: Partial<RezoError> = isObject(thrown) ? thrown : {};
  // fetch keeps the code of a failure in its cause.
  const code = own.code ?? (own.cause as RezoError | undefined)?.code;
  return RezoError.from(thrown, code, config, own.request, own.response, own);
}

/** Failures that are never resent. `isRetryable` counts only if it was set on the error, not computed. */
export function isFinal(error: RezoError): boolean {
  if (error.code === 'ERR_CANCELED' || '__CANCEL__' in error || error.name === 'AbortError') return true;
  if (error.phase === 'total') return true;
  // A refusal that is raised while connecting may come wrapped by the runtime, and then by the transport.
  const cause = error.cause as RezoError | undefined;
  const stated = [error, cause, cause?.cause].find((each) => isObject(each) && hasOwn(each, 'isRetryable'));
  return stated !== undefined && !(stated as RezoError).isRetryable && !error.isHttpError;
}
