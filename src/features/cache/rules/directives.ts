import { readParameters } from '../../../core/index';

export type Directives = ReadonlyMap<string, string>;

const NONE: Directives = new Map();
const MOST_SECONDS: number = 2 ** 31;

/** Reads Cache-Control. Of two directives with one name, the first counts. */
export function parseDirectives(header: string | string[] | undefined): Directives {
  if (!header) return NONE;
  const directives = new Map<string, string>();
  for (const [name, value = ''] of readParameters(String(header), ', \t'))
    if (!directives.has(name)) directives.set(name, value);
  return directives;
}

/** Converts seconds to milliseconds. Anything but a whole number gives 0, which makes a response stale. */
export function duration(seconds: string | undefined): number | undefined {
  if (seconds === undefined) return undefined;
  return /^\d+$/.test(seconds) ? Math.min(Number(seconds), MOST_SECONDS) * 1000 : 0;
}
