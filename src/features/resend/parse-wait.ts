import type { AxiosHeaders, AxiosResponse } from '../../core/index';
import { parseLooseDate } from '../../runtime/text/http-date';

/** Milliseconds from now, or `undefined` when no wait can be read. */
export type Wait = number | undefined;

const NUMBER = /^\s*(\d+(\.\d*)?|\.\d+)\s*$/;
const IN_MILLISECONDS = /([-_.]ms|[a-z]Ms|[mM]illis(ec(ond)?s?)?)$/;
const DURATION_PART = /(\d+(?:\.\d+)?) ?(ms|milli|[dhms])(?:sec(?:ond)?|ec(?:ond)?|in(?:ute)?|our|ay)?s? ?/gi;
export const UNITS: Record<string, number> = {
  ms: 1,
  milli: 1,
  s: 1000,
  m: 60_000,
  h: 3_600_000,
  d: 86_400_000,
};

export function headerOf(response: AxiosResponse, name: string): string {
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
export function parseWait(
  text: string,
  response: AxiosResponse,
  name: string = '',
  tolerance?: number,
): Wait {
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
