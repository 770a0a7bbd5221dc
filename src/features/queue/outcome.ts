import {
  type AttemptRecord,
  AxiosHeaders,
  type AxiosResponse,
  cancellationOf,
  isCancel,
  metadataOf,
  type RequestConfig,
  signalOf,
} from '../../core/index';
import { DEFAULT_MAX_WAIT, DEFAULT_WAIT, statedQuotas } from '../resend/index';
import type { Outcome } from './types';

/** No quota lasts longer than a month, so a later reset is a mistake. */
const LONGEST_WINDOW = 32 * 86_400_000;
/** A reset in whole seconds may be this much too early. */
const ROUNDING = 1000;

/** What an attempt tells of its host's quota. Of several quotas, the one with the least left decides. */
export function outcomeOf(
  { delivery, error }: AttemptRecord,
  response: AxiosResponse | undefined,
  config: RequestConfig,
  isRefused: boolean,
): Outcome {
  const isCancelled = isCancel(error) || cancellationOf(signalOf(config));
  if (delivery === 'unsent' || delivery === 'cached')
    return { kind: error && !isCancelled ? 'unreached' : 'unsent' };
  const metadata = metadataOf(response);
  const reply = metadata?.fromCache ? metadata.replaced : response;
  if (!reply) return { kind: isCancelled ? 'cancelled' : 'failed' };
  const headers = AxiosHeaders.from(reply.headers as AxiosHeaders);
  // A response with an age comes from a cache on the way, and its figures are as old.
  const quotas = Number(headers.get('age')) > 0 ? [] : statedQuotas({ headers } as AxiosResponse);

  let remaining = Infinity;
  let reset = 0;
  for (const [wait = config.defaultWaitTime ?? DEFAULT_WAIT, stated] of quotas) {
    const left = Math.floor(stated);
    if (!(left >= 0 && left <= remaining && wait <= LONGEST_WINDOW)) continue;
    reset = left < remaining ? wait : Math.max(reset, wait);
    remaining = left;
  }
  const isDue = remaining === 0 && reset === 0;
  // The host's pause holds the wait of a refusal.
  if (isRefused) remaining = reset = 0;
  if (remaining === Infinity) return { kind: reply.status < 500 ? 'silent' : 'failed' };

  const longWait = Math.min(reset + ROUNDING, config.maxWaitTime ?? DEFAULT_MAX_WAIT);
  // The extra second is waited where it is surely needed, and where it costs little.
  const wait = isDue || reset >= 10 * ROUNDING ? longWait : Math.min(reset, longWait);
  return { kind: 'stated', remaining, wait, longWait, roundsDown: isRefused && isDue };
}
