import { toBytes } from '../../core/body/body';
import { parseEarly } from '../../core/config/transforms';
import type { AxiosHeaders } from '../../core/headers/axios-headers';
import type { AxiosResponse } from '../../core/types/response';
import { isArrayBuffer, isBlob, isObject } from '../../runtime/kinds';
import type { WaitTimeSource } from './types';

// Every wait here is in milliseconds from now, and `undefined` when none can be read.
type Wait = number | undefined;

export const DEFAULT_WAIT = 1000;
export const DEFAULT_MAX_WAIT = 60_000;

/** Waits that a server asked for and the rate-limit layer declined. Retry must not resend any sooner. */
export const declinedWaits: WeakMap<AxiosResponse, number> = new WeakMap();

/** The results of a `waitTimeSource` function. The queue and the rate-limit layer share one call of it. */
const sourceResults = new WeakMap<AxiosResponse, unknown>();

/** Relative forms come first, because they do not depend on a clock. */
const RESET_HEADERS = [
  'ratelimit-reset',
  'x-ratelimit-reset-after',
  'x-ratelimit-reset',
  'x-rate-limit-reset',
];

const NUMBER = /^\s*(\d+(\.\d*)?|\.\d+)\s*$/;
/** `Date.parse` finds a date in almost any text, so it is given only text with a time of day. */
const DATE = /^(?:[a-z]{3}.{7,24} |\d{4}-\d\d-\d\dT)\d\d:\d\d:\d\d.{0,20}$/i;

function headerOf(response: AxiosResponse, name: string): string {
  return String((response.headers as AxiosHeaders).get(name) ?? '');
}

function parseDate(text: string): number {
  // The asctime form names no zone, and means GMT.
  return DATE.test(text) ? Date.parse(text.replace(/:\d\d \d{4}$/, '$& GMT')) : NaN;
}

function waitUntil(time: number, response: AxiosResponse): Wait {
  if (Number.isNaN(time)) return undefined;
  const clientNow = Date.now();
  const serverNow = parseDate(headerOf(response, 'date'));
  // The server's clock decides. But Date has only whole seconds, so ours is used if the two agree.
  return Math.max(0, time - (Math.abs(serverNow - clientNow) > 2000 ? serverNow : clientNow));
}

/** Reads seconds, an epoch in seconds or milliseconds, or a date. */
function parseWait(text: string, response: AxiosResponse): Wait {
  // A repeated header arrives as a list.
  const parts = text.split(',');
  if (!parts.every((part) => NUMBER.test(part))) return waitUntil(parseDate(text.trim()), response);
  const number = parts.reduce((largest, part) => Math.max(largest, Number(part)), 0);
  // Nobody asks for a wait of 31 years, so larger numbers are points in time.
  return number < 1e9 ? number * 1000 : waitUntil(number < 1e12 ? number * 1000 : number, response);
}

/** Both drafts: `limit=9, remaining=0, reset=5`, and `"minute";r=0;t=5, "day";r=80;t=4000`. */
function parseRateLimit(text: string, response: AxiosResponse): Wait {
  let exhausted: Wait;
  let soonest: Wait;
  for (const policy of text.replace(/"(?:[^"\\]|\\.)*"?/g, '').split(',')) {
    const wait = parseWait(/(?:^|[; ])(?:t|reset)=([\d.]+)/i.exec(policy)?.[1] ?? '', response);
    if (wait === undefined) continue;
    if (/; ?r=0(?!\d)/.test(policy)) exhausted = Math.max(exhausted ?? 0, wait);
    soonest = Math.min(soonest ?? wait, wait);
  }
  // Wait until every exhausted quota is renewed. The other quotas do not block the request.
  return exhausted ?? soonest;
}

export function waitInHeader(response: AxiosResponse, name: string): Wait {
  return (/^ratelimit$/i.test(name) ? parseRateLimit : parseWait)(headerOf(response, name), response);
}

async function waitInBody(response: AxiosResponse, path: string): Promise<Wait> {
  let value: unknown = response.data;
  if (isBlob(value)) value = await value.text();
  if (isArrayBuffer(value) || ArrayBuffer.isView(value)) value = new TextDecoder().decode(toBytes(value));
  try {
    if (typeof value === 'string') value = JSON.parse(value);
  } catch {
    return undefined;
  }
  for (const key of path.split('.')) value = isObject(value) ? value[key] : undefined;
  return isObject(value) ? undefined : parseWait(String(value), response);
}

/** The wait that a rate-limit response asks for. */
export async function readWait(response: AxiosResponse, source?: WaitTimeSource): Promise<Wait> {
  if (typeof source === 'function') {
    parseEarly(response);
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
  let wait: Wait;
  for (const name of ['retry-after', 'ratelimit', ...RESET_HEADERS]) wait ??= waitInHeader(response, name);
  return wait;
}
