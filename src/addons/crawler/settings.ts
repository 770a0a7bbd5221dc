import { badOption, checkOption, type Client, COUNT, invalidUrl, RezoError } from '../../core/index';
import { Rezo } from '../../presets/rezo/clients';
import { isObject, kindOf } from '../../runtime/index';
import type { Frontier } from './frontier';
import { toWebUrl } from './scope';
import type { CrawlOptions, UrlPattern } from './types';

export type Start = string | URL | readonly (string | URL)[];

export interface Settings {
  starts: URL[];
  client: Client;
  maxDepth: number;
  maxPages: number;
  concurrency: number;
  include: UrlPattern[] | undefined;
  exclude: UrlPattern[];
  robots: boolean;
  frontier: Frontier | undefined;
  signal: AbortSignal | undefined;
}

function checkMethods(name: string, takes: string, value: unknown, methods: string[]): void {
  const given = value as Record<string, unknown> | null;
  if (value === undefined || methods.every((method) => typeof given?.[method] === 'function')) return;
  throw badOption(name, takes, value);
}

function readPatterns(name: string, value: unknown): UrlPattern[] {
  return [value].flat().map((pattern) => {
    if (typeof pattern === 'function' || kindOf(pattern) === 'RegExp') return pattern as UrlPattern;
    if (typeof pattern === 'string' && (/^\/(?!\/)/.test(pattern) || toWebUrl(pattern))) return pattern;
    throw badOption(name, 'a path that starts with /, an http or https URL, a RegExp or a function', pattern);
  });
}

function readStarts(start: unknown, client: Client): URL[] {
  const takes = 'a URL or a non-empty array of URLs';
  if (Array.isArray(start) && start.length === 0) throw badOption('start', takes, start);
  return [start].flat().map((given) => {
    if (typeof given !== 'string' && kindOf(given) !== 'URL') throw badOption('start', takes, given);
    const url = toWebUrl(client.getUri({ url: String(given), params: null }));
    if (!url) throw invalidUrl(String(given));
    return url;
  });
}

/** Checks what `crawl` was given, and fills in the defaults. */
export function readSettings(start: Start, options: CrawlOptions): Settings {
  if (!isObject(options as unknown)) throw badOption('The options of crawl', 'an object', options);
  const {
    client: given,
    maxDepth,
    maxPages,
    concurrency = 4,
    include,
    exclude = [],
    robots = true,
    frontier,
    signal,
    ...others
  } = options;
  const [unknown] = Object.keys(others);
  if (unknown !== undefined) {
    const message = `crawl has no option "${unknown}". Request options go on the client`;
    throw new RezoError(message, 'ERR_BAD_OPTION');
  }
  checkOption('maxDepth', maxDepth, COUNT);
  checkOption('maxPages', maxPages, COUNT);
  if (!Number.isInteger(concurrency) || concurrency < 1 || concurrency > 10_000) {
    throw badOption('concurrency', 'a whole number from 1 to 10000', concurrency);
  }
  if (typeof robots !== 'boolean') throw badOption('robots', 'true or false', robots);
  checkMethods('client', 'a rezo client', given, ['request', 'getUri']);
  checkMethods('frontier', 'an object with add and take methods', frontier, ['add', 'take']);
  checkMethods('signal', 'an AbortSignal', signal, ['addEventListener']);
  const client = (given ?? new Rezo()) as Client;
  return {
    starts: readStarts(start, client),
    client,
    maxDepth: maxDepth ?? Infinity,
    maxPages: maxPages ?? Infinity,
    concurrency,
    include: include === undefined ? undefined : readPatterns('include', include),
    exclude: readPatterns('exclude', exclude),
    robots,
    frontier,
    signal,
  };
}
