import {
  badOption,
  BOOLEAN,
  type Check,
  checkOptions,
  type Checks,
  type Client,
  COUNT,
  invalidUrl,
  isCount,
  isFunction,
  RezoError,
  sessionOf,
  suggest,
} from '../../core/index';
import { Rezo } from '../../presets/rezo/clients';
import { isObject, kindOf } from '../../runtime/index';
import type { Frontier } from './frontier';
import { Scope, toWebUrl } from './scope';
import type { CrawlOptions, UrlPattern } from './types';

export type Start = string | URL | readonly (string | URL)[];

/** @internal */
export interface CrawlSettings extends Required<
  Pick<CrawlOptions, 'maxDepth' | 'maxPages' | 'concurrency' | 'robots' | 'sitemaps'>
> {
  starts: URL[];
  client: Client;
  scope: Scope;
  frontier: Frontier | undefined;
  signal: AbortSignal | undefined;
}

/** The requests of a crawl use the options and response fields of these. */
const REQUIRED_FEATURES = ['timeouts', 'redirects', 'bodyOptions', 'responseDetails', 'errorDetails'];

const CHECKS: Checks = {
  maxDepth: COUNT,
  maxPages: COUNT,
  concurrency: {
    takes: 'a whole number from 1 to 10000',
    accepts: (value) => isCount(value) && value >= 1 && value <= 10_000,
  },
  robots: BOOLEAN,
  sitemaps: BOOLEAN,
  client: withMethods('a rezo client', 'request', 'getUri'),
  frontier: withMethods('an object with add and take methods', 'add', 'take'),
  signal: withMethods('an AbortSignal', 'addEventListener'),
};

function withMethods(takes: string, ...methods: string[]): Check {
  return { takes, accepts: (value) => methods.every((method) => isFunction(value[method])) };
}

function requireFeatures(client: Client): void {
  // A wrapper around a client has no session, so its features cannot be checked.
  const features = sessionOf(client)?.features.all;
  const missing = features && REQUIRED_FEATURES.filter((name) => !features.some((each) => each.key === name));
  if (!missing?.length) return;
  const error = new RezoError(
    `crawl needs a client with these features: ${missing.join(', ')}`,
    'ERR_NOT_SUPPORT',
  );
  throw suggest(error, 'Import them from rezo/features, and list them in the features option of the client.');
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

/**
 * Checks what `crawl` was given, and fills in the defaults.
 * @internal
 */
export function readSettings(start: Start, options: CrawlOptions): CrawlSettings {
  if (!isObject(options as unknown)) throw badOption('The options of crawl', 'an object', options);
  const { include, exclude, ...others } = options;
  const unknown = Object.keys(others).find((name) => !Object.hasOwn(CHECKS, name));
  if (unknown !== undefined) {
    const message = `crawl has no option "${unknown}". Request options go on the client`;
    throw new RezoError(message, 'ERR_BAD_OPTION');
  }
  checkOptions(options, CHECKS);
  const client = (options.client ?? new Rezo()) as Client;
  requireFeatures(client);
  const starts = readStarts(start, client);
  return {
    starts,
    client,
    scope: new Scope(starts, readPatterns('include', include ?? '/'), readPatterns('exclude', exclude ?? [])),
    maxDepth: options.maxDepth ?? Infinity,
    maxPages: options.maxPages ?? Infinity,
    concurrency: options.concurrency ?? 4,
    robots: options.robots ?? true,
    sitemaps: options.sitemaps ?? false,
    frontier: options.frontier,
    signal: options.signal,
  };
}
