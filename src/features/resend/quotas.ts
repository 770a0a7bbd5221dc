// Reads the quotas that a response's headers state.
import type { AxiosResponse } from '../../core/index';
import { endOfItem, readParameters } from '../../runtime/text/parameters';
import { parseLooseDate } from '../../runtime/text/http-date';
import { headerOf, parseWait, UNITS, type Wait } from './parse-wait';

/** These say when the main quota renews. Relative forms come first, because they do not depend on a clock. */
const RESET_HEADERS = [
  'ratelimit',
  'ratelimit-reset',
  'x-ratelimit-reset-after',
  'x-ratelimit-reset',
  'x-rate-limit-reset',
];

/** The reset of any other quota, such as `x-ratelimit-reset-tokens` or `anthropic-ratelimit-tokens-reset`. */
const QUOTA_RESET = /(rate-?limit|quota).*reset/;

const QUOTA_REMAINING = /^ratelimit$|(rate-?limit|quota).*remaining/;

/** One request may use many units of these quotas, so it can be refused while some are left. */
const COUNTS_COST = /token|cost|point|credit|unit|complexity|byte/;

const SEPARATORS = ';, ';

/** When a quota renews, and how much of it is left: NaN if the server does not say. */
type Quota = [wait: Wait, remaining: number];

/** Waits until every used-up quota is renewed. One that has some left is not what blocks the request. */
export function waitForQuotas(quotas: Quota[]): Wait {
  let exhausted: Wait;
  let soonest: Wait;
  for (const [wait, remaining] of quotas) {
    // Azure reports a quota that it does not track as -1, with a reset of 0.
    if (wait === undefined || remaining >= 1 || (remaining < 0 && wait === 0)) continue;
    if (remaining < 1) exhausted = Math.max(exhausted ?? 0, wait);
    soonest = Math.min(soonest ?? wait, wait);
  }
  return exhausted ?? soonest;
}

/** Both drafts: `limit=9, remaining=0, reset=5`, and `"minute";r=0;t=5, "day";r=80;t=4000`. */
export function quotasInRateLimit(response: AxiosResponse, tolerance?: number): Quota[] {
  const text = headerOf(response, 'ratelimit');
  const isOnePolicy = readParameters(text, SEPARATORS).some(([name, value]) => name === 'reset' && value);
  const quotas: Quota[] = [];
  for (let start = 0; start <= text.length;) {
    const end = isOnePolicy ? text.length : endOfItem(text, start, ',');
    const parameters = readParameters(text.slice(start, end), SEPARATORS);
    const numberOf = (...names: string[]): string =>
      parameters.find(([name, value]) => names.includes(name) && /^[\d.]/.test(value ?? ''))?.[1] ?? '';
    quotas.push([
      parseWait(numberOf('t', 'reset'), response, '', tolerance),
      parseInt(numberOf('r', 'remaining'), 10),
    ]);
    start = end + 1;
  }
  return quotas;
}

function remainingHeaderOf(reset: string): string {
  return reset.replace(/resets?(-(after|at|in))?(-ms)?/, 'remaining');
}

/** The quotas of a reset header, and of the header beside it that says what remains. Both may be lists. */
function quotasIn(response: AxiosResponse, name: string, tolerance?: number): Quota[] {
  if (name === 'ratelimit') return quotasInRateLimit(response, tolerance);
  const remaining = headerOf(response, remainingHeaderOf(name)).split(',');
  const text = headerOf(response, name);
  const resets = remaining.length > 1 && !parseLooseDate(text) ? text.split(',') : [text];
  return resets.map((reset, index) => [
    parseWait(reset, response, name, tolerance),
    parseFloat(remaining[index]),
  ]);
}

export function waitForReset(response: AxiosResponse): Wait {
  const main = RESET_HEADERS.map((name) => quotasIn(response, name)).find(
    (quotas) => waitForQuotas(quotas) !== undefined,
  );
  const others = Object.keys(response.headers)
    .map((name) => name.toLowerCase())
    .filter((name) => QUOTA_RESET.test(name) && !RESET_HEADERS.includes(name))
    .flatMap((name) => quotasIn(response, name));
  // Beside the main quota, another counts only if it is known to be used up.
  return waitForQuotas(main ? [...main, ...others.filter(([, remaining]) => remaining < 1)] : others);
}

/** The length of a quota's window, from a name such as `x-ratelimit-remaining-minute`, or the longest policy. */
function windowOf(response: AxiosResponse, name: string): Wait {
  const unit = /-(second|minute|hour|day)\b/.exec(name)?.[1];
  if (unit) return UNITS[unit[0]];
  const policies = ['ratelimit-policy', name.replace('remaining', 'limit')].map((it) =>
    headerOf(response, it),
  );
  const windows = policies.join().match(/; *w(indow)?=\d+/g) ?? [];
  return Math.max(0, ...windows.map((text) => Number(text.split('=')[1]) * 1000)) || undefined;
}

/** Every quota that a response states. Only the server's clock is trusted, because a wait must not end early. */
export function statedQuotas(response: AxiosResponse): Quota[] {
  const names = Object.keys(response.headers).map((name) => name.toLowerCase());
  const resets = [...RESET_HEADERS, ...names.filter((name) => QUOTA_RESET.test(name))];
  return names
    .filter((name) => QUOTA_REMAINING.test(name))
    .flatMap((name) => {
      const reset = resets.find((it) => names.includes(it) && remainingHeaderOf(it) === name);
      const quotas = reset
        ? quotasIn(response, reset, 0)
        : headerOf(response, name)
            .split(',')
            .map((left): Quota => [undefined, parseFloat(left)]);
      return quotas.map(([wait, left]): Quota => [wait ?? windowOf(response, name), left]);
    });
}

/** When each quota that counts cost renews. */
export function costResets(response: AxiosResponse): number[] {
  return Object.keys(response.headers)
    .map((name) => name.toLowerCase())
    .filter((name) => QUOTA_RESET.test(name) && COUNTS_COST.test(name))
    .flatMap((name) => quotasIn(response, name))
    .map(([wait = 0]) => wait);
}
