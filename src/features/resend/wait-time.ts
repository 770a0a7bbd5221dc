import { AxiosHeaders, type AxiosResponse } from '../../core/index';
import { isArrayBuffer, isBlob, isObject, isPlainObject } from '../../runtime/kinds';
import { decodeUtf8 } from '../../runtime/text/decode';
import { headerOf, parseWait, type Wait } from './parse-wait';
import { costResets, quotasInRateLimit, statedQuotas, waitForQuotas, waitForReset } from './quotas';
import type { WaitOptions, WaitTimeSource } from './types';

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

/** What GitHub asks for after a secondary limit that states no wait. */
const SECONDARY_WAIT = 60_000;

function waitInHeader(response: AxiosResponse, given: string): Wait {
  const name = given.toLowerCase();
  if (name === 'ratelimit') return waitForQuotas(quotasInRateLimit(response));
  return parseWait(headerOf(response, name), response, given.replace(/-ms$/i, '-ms'));
}

/** The wait in `Retry-After`, or in one of its forms in milliseconds. */
function retryAfter(response: AxiosResponse): Wait {
  let wait: Wait;
  for (const name of RETRY_HEADERS) wait ??= parseWait(headerOf(response, name), response, name);
  return wait;
}

function waitInHeaders(response: AxiosResponse): Wait {
  return retryAfter(response) ?? waitInHeader(response, 'x-ratelimit-retry-after') ?? waitForReset(response);
}

/** The wait that any failure asks for. Quota headers come with every reply, so they explain only a 429 or a 403. */
export function statedWait(response: AxiosResponse): Wait {
  return response.status === 429 || response.status === 403 ? waitInHeaders(response) : retryAfter(response);
}

/** The text of a body that is text or bytes, up to `limit` of either. */
function textOf(data: unknown, limit?: number): string | undefined {
  if (isArrayBuffer(data) || ArrayBuffer.isView(data))
    return decodeUtf8(new Uint8Array(data as ArrayBuffer).subarray(0, limit)).replace(/^\ufeff/, '');
  return typeof data === 'string' ? data.slice(0, limit) : undefined;
}

async function waitInBody(response: AxiosResponse, path: string): Promise<Wait> {
  let value: unknown = response.data;
  const text = isBlob(value) ? await value.text() : textOf(value);
  try {
    if (text !== undefined) value = JSON.parse(text);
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
  return waitInHeaders(response);
}

/** The start of the body as text, or nothing if it is a stream or a Blob. */
function messageOf({ data }: AxiosResponse): string {
  return textOf(isPlainObject(data) ? (data.message ?? JSON.stringify(data)) : data, 4096) ?? '';
}

/** GitHub answers 403 for a rate limit and for a missing permission. With quota left, only the body tells which. */
export function refusesPermission({ status, headers, data }: AxiosResponse): boolean {
  if (status !== 403) return false;
  // A program's own adapter may give its headers in any form.
  const response = { data, headers: AxiosHeaders.from(headers as AxiosHeaders) } as AxiosResponse;
  if (retryAfter(response) !== undefined) return false;
  const text = messageOf(response);
  if (!text || /rate.?limit|abuse|too many|too quickly|quota|throttl|retry.?after/i.test(text)) return false;
  const quotas = statedQuotas(response);
  return quotas.length > 0 && quotas.every(([, remaining]) => remaining >= 1);
}

/** The wait for a rate-limit response that asks for none. It is never longer than `maxWaitTime`. */
export function guessWait(response: AxiosResponse, options: WaitOptions): number {
  const { defaultWaitTime, maxWaitTime, waitTimeSource } = options;
  const longest = maxWaitTime ?? DEFAULT_MAX_WAIT;
  const usual =
    defaultWaitTime ?? (/secondary rate/i.test(messageOf(response)) ? SECONDARY_WAIT : DEFAULT_WAIT);
  const resets = (waitTimeSource ?? 'retry-after') === 'retry-after' ? costResets(response) : [];
  return Math.min(Math.max(usual, ...resets.filter((wait) => wait <= longest)), longest);
}
