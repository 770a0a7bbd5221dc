import { AxiosHeaders, type AxiosResponse } from '../../core/index';
import { parseLooseDate } from '../../runtime/http-date';
import { isArrayBuffer, isBlob, isObject, isPlainObject } from '../../runtime/kinds';
import { decodeUtf8 } from '../../runtime/text/decode';
import type { WaitOptions, WaitTimeSource } from './types';

// Every wait here is in milliseconds from now, and `undefined` when none can be read.
type Wait = number | undefined;

export const DEFAULT_WAIT = 1000;
export const DEFAULT_MAX_WAIT = 60_000;

/** Waits that a server asked for and the rate-limit layer declined. Retry must not resend any sooner. */
export const declinedWaits: WeakMap<AxiosResponse, number> = new WeakMap();

export function tooLongAdvice(wait: number): string {
  return `The server asks for a wait of ${Math.ceil(wait)} ms. Raise maxWaitTime to wait that long.`;
}

/** The results of a `waitTimeSource` function. The queue and the rate-limit layer share one call of it. */
const sourceResults = new WeakMap<AxiosResponse, unknown>();

/** These state the wait itself. The more exact come first. */
const RETRY_HEADERS = ['retry-after-ms', 'x-ms-retry-after-ms', 'retry-after'];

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

/** What GitHub asks for after a secondary limit that states no wait. */
const SECONDARY_WAIT = 60_000;

const NUMBER = /^\s*(\d+(\.\d*)?|\.\d+)\s*$/;
const IN_MILLISECONDS = /([-_.]ms|[a-z]Ms|[mM]illis(ec(ond)?s?)?)$/;
const DURATION_PART = /(\d+(?:\.\d+)?) ?(ms|milli|[dhms])(?:sec(?:ond)?|ec(?:ond)?|in(?:ute)?|our|ay)?s? ?/gi;
const UNITS: Record<string, number> = { ms: 1, milli: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

function headerOf(response: AxiosResponse, name: string): string {
  return String((response.headers as AxiosHeaders).get(name) ?? '');
}

/** `tolerance` is how far our clock may be from the server's and still be used. */
function waitUntil(time: number, response: AxiosResponse, tolerance: number = 2000): Wait {
  if (Number.isNaN(time)) return undefined;
  const clientNow = Date.now();
  const serverNow = parseLooseDate(headerOf(response, 'date'));
  // The server's clock decides. But Date has only whole seconds, so ours is used if the two agree.
  return Math.max(0, time - (Math.abs(serverNow - clientNow) > tolerance ? serverNow : clientNow));
}

/** Reads `6m0s`, `20ms`, `30 seconds` or `00:00:05`. */
function parseDuration(text: string): Wait {
  if (text.length > 40) return undefined;
  let total: Wait;
  const rest = text
    .replace(/^(\d+):(\d\d):([\d.]+)$/, '$1h$2m$3s')
    .replace(DURATION_PART, (_part, amount: string, unit: string) => {
      total = (total ?? 0) + Number(amount) * UNITS[unit.toLowerCase()];
      return '';
    });
  return rest ? undefined : total;
}

/** Reads a duration, an epoch in seconds or milliseconds, or a date. `name` may state the unit of a bare number. */
function parseWait(text: string, response: AxiosResponse, name: string = '', tolerance?: number): Wait {
  // A repeated header arrives as a list.
  const parts = text.split(',');
  if (!parts.every((part) => NUMBER.test(part)))
    return parseDuration(text.trim()) ?? waitUntil(parseLooseDate(text.trim()), response, tolerance);
  const number = parts.reduce((largest, part) => Math.max(largest, Number(part)), 0);
  // Nobody asks for a wait of 31 years, so larger numbers are points in time.
  if (number >= 1e12) return waitUntil(number, response, tolerance);
  if (IN_MILLISECONDS.test(name)) return number;
  return number < 1e9 ? number * 1000 : waitUntil(number * 1000, response, tolerance);
}

/** When a quota renews, and how much of it is left: NaN if the server does not say. */
type Quota = [wait: Wait, remaining: number];

/** Waits until every used-up quota is renewed. One that has some left is not what blocks the request. */
function waitForQuotas(quotas: Quota[]): Wait {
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
function quotasInRateLimit(response: AxiosResponse, tolerance?: number): Quota[] {
  const text = headerOf(response, 'ratelimit').replace(/"(?:[^"\\]|\\.)*"?/g, '');
  return (/reset=/i.test(text) ? [text] : text.split(',')).map((policy) => [
    parseWait(/(?:^|[;, ])(?:t|reset)=([\d.]+)/i.exec(policy)?.[1] ?? '', response, '', tolerance),
    Number(/(?:^|[;, ])(?:r|remaining)=(\d+)/i.exec(policy)?.[1]),
  ]);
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

function waitInHeader(response: AxiosResponse, given: string): Wait {
  const name = given.toLowerCase();
  if (name === 'ratelimit') return waitForQuotas(quotasInRateLimit(response));
  return parseWait(headerOf(response, name), response, given.replace(/-ms$/i, '-ms'));
}

/** The wait in `Retry-After`, or in one of its forms in milliseconds. */
export function retryAfter(response: AxiosResponse): Wait {
  let wait: Wait;
  for (const name of RETRY_HEADERS) wait ??= parseWait(headerOf(response, name), response, name);
  return wait;
}

function waitForReset(response: AxiosResponse): Wait {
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

async function waitInBody(response: AxiosResponse, path: string): Promise<Wait> {
  let value: unknown = response.data;
  if (isBlob(value)) value = await value.text();
  if (isArrayBuffer(value) || ArrayBuffer.isView(value))
    value = decodeUtf8(new Uint8Array(value as ArrayBuffer)).replace(/^\ufeff/, '');
  try {
    if (typeof value === 'string') value = JSON.parse(value);
  } catch {
    return undefined;
  }
  for (const key of path.split('.')) value = isObject(value) ? value[key] : undefined;
  return isObject(value) ? undefined : parseWait(String(value), response, path);
}

/** The wait that a rate-limit response asks for. */
export async function readWait(response: AxiosResponse, source?: WaitTimeSource): Promise<Wait> {
  if (typeof source === 'function') {
    if (!sourceResults.has(response))
      sourceResults.set(response, source(response as Parameters<typeof source>[0]));
    const seconds = await sourceResults.get(response);
    // `reset - now` is negative once the reset has passed.
    return Number(seconds) < 0 ? 0 : parseWait(String(seconds), response);
  }
  if (isObject(source)) {
    const { header, body } = source as { header?: string; body: string };
    return header ? waitInHeader(response, header) : waitInBody(response, body);
  }
  return retryAfter(response) ?? waitInHeader(response, 'x-ratelimit-retry-after') ?? waitForReset(response);
}

/** The start of the body as text, or nothing if it is a stream or a Blob. */
function textOf({ data }: AxiosResponse): string {
  const value: unknown = isPlainObject(data) ? (data.message ?? JSON.stringify(data)) : data;
  if (isArrayBuffer(value) || ArrayBuffer.isView(value))
    return decodeUtf8(new Uint8Array(value as ArrayBuffer).subarray(0, 4096));
  return typeof value === 'string' ? value.slice(0, 4096) : '';
}

/** GitHub answers 403 for a rate limit and for a missing permission. With quota left, only the body tells which. */
export function refusesPermission({ status, headers, data }: AxiosResponse): boolean {
  if (status !== 403) return false;
  // A program's own adapter may give its headers in any form.
  const response = { data, headers: AxiosHeaders.from(headers as AxiosHeaders) } as AxiosResponse;
  if (retryAfter(response) !== undefined) return false;
  const text = textOf(response);
  if (!text || /rate.?limit|abuse|too many|too quickly|quota|throttl|retry.?after/i.test(text)) return false;
  const quotas = statedQuotas(response);
  return quotas.length > 0 && quotas.every(([, remaining]) => remaining >= 1);
}

/** The wait for a rate-limit response that asks for none. It is never longer than `maxWaitTime`. */
export function guessWait(response: AxiosResponse, options: WaitOptions): number {
  const { defaultWaitTime, maxWaitTime, waitTimeSource } = options;
  const longest = maxWaitTime ?? DEFAULT_MAX_WAIT;
  const usual = defaultWaitTime ?? (/secondary rate/i.test(textOf(response)) ? SECONDARY_WAIT : DEFAULT_WAIT);
  const names = (waitTimeSource ?? 'retry-after') === 'retry-after' ? Object.keys(response.headers) : [];
  const resets = names
    .map((name) => name.toLowerCase())
    .filter((name) => QUOTA_RESET.test(name) && COUNTS_COST.test(name))
    .flatMap((name) => quotasIn(response, name))
    .map(([wait = 0]) => (wait <= longest ? wait : 0));
  return Math.min(Math.max(usual, ...resets), longest);
}
