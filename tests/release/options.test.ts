import { tmpdir } from 'node:os';
import { join } from 'node:path';
import rezo, { CookieJar, ProxyManager, RezoQueue } from 'rezo';
import { crawl } from 'rezo/crawler';
import { expect, test } from 'vitest';
import { serve } from '../support/server';

// The options that version 1.22.0 checks.

/** Each option with a value that is refused: the text 'wrong', unless the option takes text. */
function mistyped(takeNoText: string, takeText = '') {
  const names = (text) => text.split(/\s+/).filter(Boolean);
  return [...names(takeNoText).map((name) => [name, 'wrong']), ...names(takeText).map((name) => [name, 7])];
}

/** `nest('a.b', 1)` is `{ a: { b: 1 } }`. */
const nest = (path, value) => path.split('.').reduceRight((inner, name) => ({ [name]: inner }), value);

async function expectRefusal(name: string, use: (url: string) => unknown) {
  const server = await serve((_request, response) => response.end('[]'));
  const attempt = async () => void (await use(server.url));
  await expect(attempt()).rejects.toMatchObject({
    code: 'ERR_BAD_OPTION_VALUE',
    message: expect.stringContaining(name),
  });
  expect(server.requests).toEqual([]);
}

/** Options that are read, and so checked, only beside these. */
function companionsOf(name: string) {
  if (/wait/i.test(name)) return { waitOnStatus: true };
  if (name.startsWith('http2Options')) return { httpVersion: 2 };
  return name === 'priority' ? { queue: { concurrency: 1 } } : {};
}

const ofRequests = mistyped(
  `timeout timeouts timeouts.connect timeouts.response timeouts.idle timeouts.total signal cancelToken
  maxRedirects followRedirects beforeRedirect sensitiveHeaders redirectHeaders redirectReferer
  onUploadProgress onDownloadProgress validateStatus
  transformRequest transformResponse paramsSerializer formSerializer bigint schema checksum checksum.digest
  checksum.algorithm transitional transitional.advertiseZstdAcceptEncoding transitional.clarifyTimeoutError
  transitional.encodeBasicAuthUsername transitional.forcedJSONParsing transitional.silentJSONParsing
  transitional.legacyInterceptorReqResOrdering transitional.validateStatusUndefinedResolves
  lookup dnsLookup dnsCache dnsCache.ttl dnsCache.maxEntries family keepAlive keepAliveMsecs rejectUnauthorized
  http2 http2Options http2Options.sessionTimeout protocols allowFileUrls stealth useProxyManager
  hooks hooks.beforeRequest hooks.afterResponse hooks.beforeRetry hooks.onRateLimitWait hooks.beforeError bearer
  retry retry.limit retry.retries retry.delay retry.maxDelay retry.backoff retry.retryOn retry.retryStatusCodes
  retry.methods retry.retryOnTimeout retry.retryOnNetworkError retry.condition retry.retryCondition
  retry.onRetry retry.onRetryExhausted waitOnStatus waitTimeSource maxWaitTime maxWaitAttempts defaultWaitTime
  priority jar`,
  `baseURL responseType defaultProtocol encoding socketPath checksum.expected cookies proxy
  proxy.host`,
);
const ofClients = mistyped(
  `cache.maxEntries cache.maxSize cache.ttl cache.store queue queue.concurrency queue.intervalCap queue.interval
  queue.perHost queue.perHost.concurrency proxyManager proxyManager.proxies`,
  'cookieFile',
);

test.for(ofRequests)('a request refuses a mistyped %s', ([name, value]) =>
  expectRefusal(name, (url) => rezo.create(companionsOf(name)).get(url, nest(name, value))),
);

test.for([...ofRequests, ...ofClients])('a client refuses a mistyped %s', ([name, value]) =>
  expectRefusal(name, (url) => rezo.create({ ...companionsOf(name), ...nest(name, value) }).get(url)),
);

const others = [
  [
    'a request',
    'proxy.port proxy.protocol proxy.timeout',
    (url, { proxy }) =>
      rezo.get(url, { proxy: { host: '127.0.0.1', port: Number(new URL(url).port), ...proxy } }),
  ],
  ['a request to a cache', 'cache', (url, options) => rezo.create({ cache: true }).get(url, options)],
  [
    'a jar',
    'store access onIgnored now limits limits.size limits.perDomain limits.total',
    (_url, options) => new CookieJar(options),
  ],
  ['a queue', 'concurrency intervalCap interval perHost', (_url, options) => new RezoQueue(options)],
  [
    'a proxy manager',
    'rotation limit maxFailures cooldown allowHosts denyHosts',
    (url, options) => new ProxyManager({ proxies: [url], ...options }),
  ],
  [
    'download',
    'resume ifModified',
    (url, options) => rezo.download(url, join(tmpdir(), 'rezo-refused'), options),
  ],
  ['events', 'reconnect maxEventSize', (url, options) => rezo.events(url, options).next()],
  ['jsonLines', 'maxLineSize', (url, options) => rezo.jsonLines(url, options).next()],
  ['paginate', 'items next limit', (url, options) => rezo.paginate(url, options).next()],
  [
    'crawl',
    'client maxDepth maxPages concurrency include exclude robots frontier signal',
    (url, options) => crawl(url, options).next(),
  ],
] as const;

for (const [subject, names, use] of others) {
  test.for(mistyped(names))(`${subject} refuses a mistyped %s`, ([name, value]) =>
    expectRefusal(name, (url) => use(url, nest(name, value))),
  );
}

test.for(['timeouts', 'hooks', 'transitional', 'queue'])('an unknown key in %s is refused', async (group) => {
  const server = await serve((_request, response) => response.end());
  const request = async () => rezo.create({ [group]: { misspelt: 1 } }).get(server.url);
  await expect(request()).rejects.toMatchObject({ code: 'ERR_BAD_OPTION' });
});
