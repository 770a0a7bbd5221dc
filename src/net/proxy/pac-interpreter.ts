import { loadOs } from '../../runtime/builtins';
import { lazyPackage } from '../../runtime/lazy-package';

export type FindProxy = (url: URL) => Promise<unknown>;

export interface Interpreter {
  /** Compiles the script, unless it is the same as last time. */
  getResolver(): Promise<FindProxy>;
}

const MONTHS: string[] = 'JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC'.split(' ');

const loadProxyAgent = lazyPackage<typeof import('proxy-agent')>(() => require('proxy-agent'));

/** The package's own version connects to a public DNS server to find out, with no timeout. */
function myIpAddress(): string {
  const found = Object.values(loadOs().networkInterfaces())
    .flatMap((addresses) => addresses ?? [])
    .find(
      ({ family, internal, address }) => family === 'IPv4' && !internal && !address.startsWith('169.254.'),
    );
  return found?.address ?? '127.0.0.1';
}

/** Takes one date or two, each of a day, a month, a year or several of these. The package's own is always false. */
function dateRange(...given: (string | number)[]): boolean {
  const now = new Date();
  const isGmt = given.at(-1) === 'GMT';
  const [day, month, year] = isGmt
    ? [now.getUTCDate(), now.getUTCMonth(), now.getUTCFullYear()]
    : [now.getDate(), now.getMonth(), now.getFullYear()];
  // The weights make a date one number, which sorts by year, then month, then day.
  const parts = given.slice(0, isGmt ? -1 : undefined).map((part) => {
    if (MONTHS.includes(String(part)))
      return { weight: 100, value: MONTHS.indexOf(String(part)), today: month };
    const value = Number(part);
    return value > 31 ? { weight: 10_000, value, today: year } : { weight: 1, value, today: day };
  });
  const size = new Set(parts.map(({ weight }) => weight)).size;
  const sum = (date: typeof parts, key: 'value' | 'today'): number =>
    date.reduce((total, part) => total + part.weight * part[key], 0);
  const [first, last] = [parts.slice(0, size), parts.slice(-size)];
  const [start, end, today] = [sum(first, 'value'), sum(last, 'value'), sum(first, 'today')];
  return size > 0 && (start <= end ? start <= today && today <= end : start <= today || today <= end);
}

/** The only use of proxy-agent. Its `alert` would write into the program's output. */
export async function interpreterFor(uri: string): Promise<Interpreter> {
  const PacAgent = await loadProxyAgent().proxies['pac+http'][0]();
  // The file name shows in a script's errors, and the URI may hold credentials.
  const options = { filename: 'proxy.pac', sandbox: { myIpAddress, dateRange, alert(): void {} } };
  return new PacAgent(uri as never, options as object) as unknown as Interpreter;
}
