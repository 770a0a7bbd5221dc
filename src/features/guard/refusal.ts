import { type RequestConfig, RezoError, suggest } from '../../core/index';

export const BLOCKED = 'ERR_ADDRESS_BLOCKED';

export function refusal(message: string, suggestion: string, config?: RequestConfig): RezoError {
  const error = new RezoError(message, BLOCKED, config);
  error.isRetryable = false;
  return suggest(error, suggestion);
}

/** For a way to connect that does not show its addresses. */
export function cannotCheck(
  what: string,
  config: RequestConfig,
  suggestion: string = 'Do without it, or send trusted URLs through a client that has no guard.',
): RezoError {
  return refusal(`The guard refuses ${what}, since it cannot check where that leads`, suggestion, config);
}
