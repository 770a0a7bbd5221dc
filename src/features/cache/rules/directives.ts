export type Directives = ReadonlyMap<string, string>;

const NONE: Directives = new Map();
const DIRECTIVE = /([^\s,=]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?/g;
const MOST_SECONDS: number = 2 ** 31;

/** Reads Cache-Control. Of two directives with one name, the first counts. */
export function parseDirectives(header: string | string[] | undefined): Directives {
  if (!header) return NONE;
  const directives = new Map<string, string>();
  for (const [, spelling, quoted, token] of String(header).matchAll(DIRECTIVE)) {
    const name = spelling.toLowerCase();
    if (!directives.has(name)) directives.set(name, quoted ?? token ?? '');
  }
  return directives;
}

/** Converts seconds to milliseconds. Anything but a whole number gives 0, which makes a response stale. */
export function duration(seconds: string | undefined): number | undefined {
  if (seconds === undefined) return undefined;
  return /^\d+$/.test(seconds) ? Math.min(Number(seconds), MOST_SECONDS) * 1000 : 0;
}

/** Returns NaN for anything but an HTTP date. `Date.parse` alone would read `Expires: 3000` as a year. */
export function parseDate(header: string | string[] | undefined): number {
  const text = String(header);
  // The asctime form names no zone, and means GMT. Any other zone, or none, is invalid (RFC 9111, 4.2).
  const form = /^[a-z]{3,9},? .{5,16} \d\d:\d\d:\d\d (gmt|\d{4})$/i.exec(text);
  return form ? Date.parse(form[1].length === 4 ? `${text} GMT` : text) : NaN;
}
