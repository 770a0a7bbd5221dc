import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { differs, libraries, reply, same, withEach } from './compare';

// Keys that programs written for axios keep on a config, and that rezo also has as options.

const busy = reply('', { 'retry-after': '0' }, 503);

function counting($, defaults = {}) {
  const client = $.create(defaults);
  client.interceptors.response.use(undefined, (error) => {
    const { config } = error;
    config.sent = (config.sent ?? 0) + 1;
    return config.sent > config.retry ? Promise.reject(error) : client(config);
  });
  return client;
}

const pairs = {
  retryDelay: { retry: 3, retryDelay: 1000 },
  'a function as retryDelay': { retry: 2, retryDelay: () => 1 },
  retryInterval: { retry: 2, retryInterval: 0 },
  retry_count: { retry: 2, retry_count: 0 },
  'a count from the environment': { retry: '2', retryDelay: '10' },
};

same({
  ...withEach(
    'a counting interceptor, on the call',
    pairs,
    (config) => ($, url) => counting($).get(url + busy, config),
  ),
  ...withEach(
    'a counting interceptor, on the client',
    pairs,
    (config) => ($, url) => counting($, config).get(url + busy),
  ),
  'a request interceptor sets the pair': ($, url) => {
    const client = counting($);
    client.interceptors.request.use((config) => Object.assign(config, pairs.retryDelay));
    return client.get(url + busy);
  },
  ...withEach(
    'an interceptor counts down past zero',
    { alone: { retry: 0 }, 'with a delay': { retry: 2, retryDelay: 1 } },
    (config) => ($, url) => {
      const client = $.create(config);
      client.interceptors.response.use(undefined, (error) =>
        error.config.retry-- >= 0 ? client(error.config) : Promise.reject(error),
      );
      return client.get(url + busy);
    },
  ),
  ...withEach(
    'a size with a unit',
    {
      maxContentLength: { maxContentLength: '1mb' },
      maxBodyLength: { maxBodyLength: '1 kB' },
      maxRate: { maxRate: '1mb' },
    },
    (config) => ($, url) => $.post(url, 'a=1', config),
  ),
  ...withEach(
    'contentType',
    {
      false: { contentType: false },
      true: { contentType: true },
      'a number': { contentType: 2 },
      'a word': { contentType: 'json' },
      'an object': { contentType: { json: true } },
      'two lines': { contentType: 'text/plain; a\r\nX-Extra: 1' },
      'beside a header': { contentType: 'text/x', headers: { 'content-type': 'application/json' } },
    },
    (config) => async ($, url) => [
      await $.post(url, { a: 1 }, config),
      await $.create(config).post(url, { a: 1 }),
    ],
  ),
  'encoding: false': ($, url) => $.post(url, 'é', { encoding: false }),
  ...withEach(
    'contentType as a default',
    {
      URLSearchParams: () => new URLSearchParams({ a: '1' }),
      'a Blob': () => new Blob(['a'], { type: 'image/png' }),
      FormData() {
        const form = new FormData();
        form.append('a', '1');
        return form;
      },
    },
    (body) => ($, url) => $.create({ contentType: 'application/json' }).post(url, body()),
  ),
});

const itself = (value) => value;
const count = (_error, requests) => requests.length;
differs(
  'retry beside retryDelay, with no interceptor for errors',
  ($, url) => {
    const client = $.create({ retry: 1, retryDelay: 1 });
    client.interceptors.response.use((response) => response.data);
    return client.get(url + busy);
  },
  count,
  { axios: 1, rezo: 2, core: 1 },
);
differs(
  'retry beside the flag of a token refresh',
  ($, url) => {
    const client = $.create({ retry: 1, _retry: true });
    client.interceptors.response.use(undefined, (error) => Promise.reject(error));
    return client.get(url + busy);
  },
  count,
  { axios: 1, rezo: 2, core: 1 },
);
differs(
  'contentType on a call, over the header of its client',
  ($, url) => $.create({ headers: { 'Content-Type': 'text/a' } }).post(url, 'a', { contentType: 'text/b' }),
  (_response, [request]) => request.headers['content-type'],
  { axios: 'text/a', rezo: 'text/b', core: 'text/a' },
);

test('the migration guide names every member that axios lacks', () => {
  const guide = readFileSync(new URL('../../docs/start/migrating-from-axios.md', import.meta.url), 'utf8');
  const [theirs, ours] = libraries.map((library) => library.create());
  const names = [];
  for (let holder = ours; holder; holder = Object.getPrototypeOf(holder))
    names.push(...Object.getOwnPropertyNames(holder));
  expect(names).toContain('request');
  expect(names.filter((name) => !(name in theirs) && !guide.includes(`\`${name}\``))).toEqual([]);
});

test.for(['queue', 'proxyManager', 'sessionId', 'adapter', 'download', 'use'])(
  '%s can be assigned over',
  (name) => {
    const client = libraries[1].create();
    client[name] = itself;
    expect(client[name]).toBe(itself);
  },
);
