import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import rezo, { ProxyManager, Rezo } from 'rezo';
import core from 'rezo/core';
import { toCurl } from 'rezo/debug';
import { fileCache } from 'rezo/disk';
import * as features from 'rezo/features';
import { otel } from 'rezo/otel';
import { cassette, mock } from 'rezo/testing';
import { expect, test } from 'vitest';
import { startSdk } from '../features/otel/sdk.mjs';
import { adapters } from '../support/adapters';
import { temporaryFolder } from '../support/folder';
import { serveProxy } from '../support/proxies';
import { seededRandom } from '../support/random';
import { serve } from '../support/server';
import { shownOf, watchTrace } from '../support/shown';
import { currentUser, METHODS, WAYS } from './calls';
import { dataOf, ownersIn, secretsIn, USERS } from './marks';
import { serveOrigins } from './origins';

const ROUTES = ['data', 'data', 'data', 'flaky', 'limited', 'fail', 'moved', 'away', 'linked', 'absolute'];
const CALLS = Number(process.env.USERS_CALLS ?? 400);
const SEED = Number(process.env.USERS_SEED ?? 1);

/** Every feature that keeps state between calls. */
async function statefulOptions() {
  const proxies = await Promise.all([serveProxy(), serveProxy()]);
  return {
    cache: { methods: ['GET', 'POST'], maxAge: 60_000, staleIfError: true, tags: ['all'] },
    queue: {
      concurrency: 6,
      adaptive: true,
      key: (config) => config.headers.Authorization,
      perKey: 4,
      holdStreams: true,
    },
    retry: { limit: 2, delay: 1, budget: { ratio: 1, min: CALLS } },
    waitOnStatus: true,
    dnsCache: true,
    proxyManager: new ProxyManager({ proxies: proxies.map(({ url }) => url) }),
  };
}

const CORE_FEATURES = [
  features.bearer,
  features.cache,
  features.close,
  features.cookies,
  features.dnsCache,
  features.extend,
  features.hooks,
  features.proxyManager,
  features.queue,
  features.rateLimitWait,
  features.retry,
  features.trace,
  features.transfers,
];

const ON_DISK = 'new Rezo() with a cache on disk';
const CLIENTS = {
  [ON_DISK]: (options) => new Rezo(options),
  'new Rezo()': (options) => new Rezo(options),
  'rezo.create()': (options) => rezo.create({ ...options, jar: true }),
  'rezo/core': (options) =>
    core.create({
      ...options,
      features: [...CORE_FEATURES.map((make) => make()), ...options.features],
    }),
};

const RUNS =
  process.env.FAULTS_ON === 'curl'
    ? [['new Rezo()', 'curl', false]]
    : [
        ...adapters.map((adapter) => ['new Rezo()', adapter, false]),
        ['rezo.create()', 'http', false],
        ['rezo/core', 'http', false],
        ['new Rezo()', 'http', true],
        [ON_DISK, 'http', false],
      ];

test.for(RUNS)('many users on %s, on %s, with a cassette: %s', { timeout: 120_000 }, async (run) => {
  const [kind, adapter, records] = run;
  const random = seededRandom(SEED * 100 + RUNS.indexOf(run));
  const problems = [];
  const { home, other, counts } = await serveOrigins(random, problems);
  const folder = temporaryFolder();
  const tape = join(folder, 'tape.har');
  const sdk = startSdk();
  const written = watchTrace();
  const base = CLIENTS[kind]({
    ...(await statefulOptions()),
    ...(kind === ON_DISK && { cache: { store: fileCache(folder) } }),
    baseURL: home.url,
    adapter,
    features: [
      features.breaker({ failureRatio: 1, minRequests: CALLS }),
      features.idempotency(),
      otel(sdk.providers),
      records && cassette(tape, { ignore: { port: true, fields: ['sentAt'] }, keep: ['next'] }),
      records && mock().any(/./, { passThrough: true }),
    ],
  });
  const ways = Object.entries(WAYS).map(([name, setUp]) => [name, setUp(base)]);
  const seen = { answers: 0, errors: 0 };

  const plans = random.array(records ? CALLS / 4 : CALLS, (number) => ({
    number,
    user: random.pick(USERS),
    way: random.pick(ways),
    method: random.pick(['get', 'get', 'get', ...Object.keys(METHODS)]),
    route: random.pick(ROUTES),
    resource: random.integer(0, 1),
  }));
  async function call({ number, user, way: [way, clientOf], method, route, resource }) {
    const { client, options, mayAskElsewhere } = clientOf(user);
    // What a call or an interceptor sets is sent to any URL that the program asks for.
    if (route === 'absolute' && !mayAskElsewhere) route = 'data';
    const url = route === 'absolute' ? `${other.url}/image` : `/${route}/${resource}`;
    const headers = { ...options?.headers, 'X-Request-Id': `${user}-${number}` };
    const label = `${user}'s ${method} of ${url} through ${way}`;
    // Closing one call's client must not touch the calls that share its cache, queue and connections.
    const own = number % 4 === 1 && client.extend();
    try {
      const received = await METHODS[method](own || client, url, { ...options, headers }, folder);
      if (received === undefined && route === 'fail') return;
      const expected = route === 'away' || route === 'absolute' ? '' : user;
      if (String(ownersIn(received)) !== expected) problems.push(`${label} gave ${received}`);
      seen.answers++;
    } catch (error) {
      if (route !== 'fail' || error.status !== 400)
        return void problems.push(`${label} failed: ${error.stack}`);
      const parts = [error.config, error.response, error.request];
      written.push(shownOf(error), toCurl(error), ...parts.map((part) => inspect(part, { depth: 6 })));
      written.push(JSON.stringify(error.config), JSON.stringify(error.response));
      if (String(ownersIn(JSON.stringify(error.response.data))) !== user)
        problems.push(`${label} got another's error`);
      seen.errors++;
    } finally {
      if (own) await own.close({ timeout: 0 });
    }
  }
  // The run begins while the jar knows one user: a call without credentials must not get that user's session.
  for (const [index, name] of ['Authorization on the request', 'a tenant on the request'].entries()) {
    const way = ways.find(([each]) => each === name);
    await call({ number: CALLS, user: USERS[index], way, method: 'post', route: 'data', resource: 0 });
  }
  const work = async () => {
    for (let plan; (plan = plans.pop());) await currentUser.run(plan.user, () => call(plan));
  };
  await Promise.all(Array.from({ length: 16 }, work));

  written.push(
    ...sdk.spans.map(({ name, attributes, events, status }) =>
      JSON.stringify([name, attributes, events, status]),
    ),
  );
  if (records) written.push(readFileSync(tape, 'utf8'));
  for (const text of written) {
    const [secret] = secretsIn(text);
    if (secret) problems.push(`written down: ${text.substr(Math.max(0, text.indexOf(secret) - 150), 250)}`);
  }
  expect(problems.slice(0, 5)).toEqual([]);
  // The run has met each of the things that it looks at.
  for (const [name, count] of Object.entries({ ...seen, ...counts, spans: sdk.spans.length }))
    expect(count, name).toBeGreaterThan(0);
});

test('a cache key keeps users apart, and leaves out what it does not name', async () => {
  const problems = [];
  const { home } = await serveOrigins(seededRandom(SEED), problems);
  for (const store of [undefined, fileCache(temporaryFolder())]) {
    const cache = { store, key: ({ headers }) => headers.authorization };
    const base = new Rezo({ baseURL: home.url, cache });
    const clientOf = WAYS['a child with Authorization'](base);
    for (const round of [0, 1]) {
      const ask = async (user) => {
        const headers = { 'X-Request-Id': `${user}-${round}`, Cookie: `visit=${round}` };
        const { data, fromCache } = await clientOf(user).client.get('/data/0', { headers });
        return [ownersIn(String(data)), Boolean(fromCache)];
      };
      expect(await Promise.all(USERS.map(ask))).toEqual(USERS.map((user) => [[user], round === 1]));
    }
  }
  expect(problems).toEqual([]);
});

test('each user still gets hits from the cache', async () => {
  const problems = [];
  const { home } = await serveOrigins(seededRandom(SEED), problems);
  for (const [way, setUp] of Object.entries(WAYS)) {
    const clientOf = setUp(new Rezo({ baseURL: home.url, cache: true }));
    const hits = [];
    // The first answer sets a cookie, which the second call adds to its identity.
    for (let round = 0; round < 3; round++) {
      for (const user of USERS) {
        const { client, options } = clientOf(user);
        const headers = { ...options?.headers, 'X-Request-Id': `${user}-${round}` };
        const response = await currentUser.run(user, () => client.get('/data/0', { headers }));
        expect(ownersIn(String(response.data)), way).toEqual([user]);
        if (round === 2) hits.push(response.fromCache);
      }
    }
    expect(hits, way).toEqual(USERS.map(() => true));
  }
  expect(problems).toEqual([]);
});

test('a final refusal in XML is sent once, and each user gets their own detail', async () => {
  const server = await serve(({ headers }, response) => {
    response.writeHead(503, { 'content-type': 'application/xml', 'x-should-retry': 'false' });
    response.end(`<Error><Message>Not for ${headers['x-tenant-id']}</Message></Error>`);
  });
  const clientOf = WAYS['a child with a tenant'](new Rezo(await statefulOptions()));
  const errors = await Promise.all(
    USERS.map((user) =>
      clientOf(user)
        .client.get(server.url)
        .catch((error) => error),
    ),
  );
  expect(errors.map(({ detail }) => detail)).toEqual(USERS.map((user) => `Not for ${dataOf(user)}`));
  expect(server.requests).toHaveLength(USERS.length);
});
