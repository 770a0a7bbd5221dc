// The cache, retries, the queue, the breaker and logins.
import { spawn } from 'node:child_process';
import { createHash, randomBytes, randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { large, small } from '../harness/documents.mjs';
import { reply } from '../harness/jobs/replies.mjs';
import { findProgram } from '../harness/programs.mjs';

export const packages = {
  aws4: '1.13.2',
  'axios-auth-refresh': '5.0.2',
  'axios-cache-interceptor': '1.13.0',
  'axios-retry': '4.5.0',
  opossum: '9.0.0',
  'p-queue': '9.3.5',
  'rate-limiter-flexible': '11.7.1',
};

const big = large();
const TOKEN = '4f9a1c7e2b8d43f6a05c9e1d7b3a6f28';
const FRESH = { 'cache-control': 'max-age=86400' };
const CHALLENGE = 'Digest realm="api", nonce="7ypf3xlj9XXwfDPE", qop="auth", algorithm=SHA-256';
/** No job reaches this rate, so the figure is the cost of counting and not of waiting. */
const RATE = { interval: 1000, intervalCap: 1_000_000 };

const ok = reply(small.text);
const refuse = (status, headers) => reply('{"message":"Not now"}', headers, status);
const either = (test, yes, no) => (request, response) => (test(request) ? yes : no)(request, response);
const sha256 = (...parts) => createHash('sha256').update(parts.join(':')).digest('hex');
const fieldsOf = (header = '') =>
  Object.fromEntries(Array.from(header.matchAll(/(\w+)="?([^",]*)/g), (match) => match.slice(1)));
const digestOf = (method, { realm, nonce, nc, cnonce, uri }) =>
  sha256(sha256('ada', realm, 's3cret'), nonce, nc, cnonce, 'auth', sha256(method, uri));

const refused = new Set();
/** Refuses the first request for each URL. */
const secondTime = (refusal) => either(({ url }) => refused.delete(url) || !refused.add(url), ok, refusal);

export const routes = {
  '/small': ok,
  '/fresh': reply(small.text, FRESH),
  '/fresh-large': reply(big.text, FRESH),
  '/tagged': either(
    ({ headers }) => headers['if-none-match'] === '"v1"',
    (_request, response) => response.writeHead(304, { etag: '"v1"', 'cache-control': 'max-age=0' }).end(),
    reply(small.text, { etag: '"v1"', 'cache-control': 'max-age=0' }),
  ),
  '/flaky': secondTime(refuse(503)),
  '/limited': secondTime(refuse(429, { 'retry-after': '0' })),
  '/orders': either(({ headers }) => headers['idempotency-key']?.length === 36, ok, refuse(400)),
  '/token': reply(JSON.stringify({ access_token: TOKEN, token_type: 'Bearer', expires_in: 3600 })),
  '/private': either(({ headers }) => headers.authorization === `Bearer ${TOKEN}`, ok, refuse(401)),
  '/camera': either(
    ({ method, headers }) => {
      const fields = fieldsOf(headers.authorization);
      return fields.response === digestOf(method, fields);
    },
    ok,
    refuse(401, { 'www-authenticate': CHALLENGE }),
  ),
  '/bucket': either(({ headers }) => /Signature=[\da-f]{64}$/.test(headers.authorization), ok, refuse(403)),
};

export async function services({ folder }) {
  const socket = join(folder, 'redis.sock');
  const settings = ['--port', '0', '--unixsocket', socket, '--dir', folder, '--save', ''];
  const server = spawn(findProgram('redis-server', 'redis-server'), settings);
  process.once('exit', () => server.kill());
  await new Promise((resolve, reject) => {
    server.on('exit', () => reject(new Error('redis-server ended')));
    server.stdout.on('data', (text) => /ready to accept/i.test(text) && resolve());
  });
  return { redis: socket };
}

async function connect({ services: { redis } }) {
  const { Redis } = await import('ioredis');
  return new Redis(redis);
}

/** Gives a function that gets `path`, or with `isNew` a URL below it that nobody has asked for. */
function getter(api, path, isNew = false) {
  let count = 0;
  return () => api.get(isNew ? `${path}/${process.pid}-${count++}` : path);
}

/** Fills the cache first, so that every result can be checked to have come from it. */
async function filled(get) {
  await get();
  return get;
}

/** Stores 100 URLs below `path`, and asks for them in turn. Calls for one URL that overlap would share work. */
async function inRotation(api, path) {
  let count = 0;
  const get = () => api.get(`${path}/${count++ % 100}`);
  await Promise.all(Array.from({ length: 100 }, get));
  return get;
}

async function withCachePlugin({ create, url }, options, storageFrom) {
  const plugin = await import('axios-cache-interceptor');
  return plugin.setupCache(create({ baseURL: url, ...options }), { storage: storageFrom?.(plugin) });
}

const isHit = (document) => (response) =>
  document.isCorrect(response) && (response.fromCache ?? response.cached) === true;

const hit = (path, options) => ({
  beside: 'axios-cache-interceptor',
  adapters: [],
  ours: ({ create, url }) => filled(getter(create({ baseURL: url, cache: true, ...options }), path)),
  theirs: async (setting) => filled(getter(await withCachePlugin(setting, options), path)),
  isCorrect: isHit(small),
});

async function withRetryPlugin({ create, url }, options) {
  const api = create({ baseURL: url });
  (await import('axios-retry')).default(api, options);
  return api;
}

const features = () => import('rezo/features');
const auth = () => import('rezo/auth');
const plain = { adapters: [], isCorrect: small.isCorrect };
const order = { item: 'tea', count: 2 };
const credentials = { accessKeyId: 'AKIDEXAMPLE', secretAccessKey: 'wJalrXUtnFEMI/K7MDENG' };

export const jobs = {
  'cache-hit': { ...hit('/fresh'), title: 'A cache hit, 1 kB', core: ['cache'] },
  'cache-hit-user': {
    ...hit('/fresh', { headers: { Authorization: `Bearer ${TOKEN}` } }),
    title: 'A cache hit with a credential',
  },
  // The plugin hands every caller the same object, unless it is told to clone. `JSON.parse` is most of our cost.
  'cache-hit-large': {
    ...hit('/fresh-large'),
    title: 'A cache hit, 1 MB, as a copy',
    beside: 'axios-cache-interceptor, cloning',
    target: 1,
    inFlight: 1,
    async theirs(setting) {
      const api = await withCachePlugin(setting, {}, (plugin) => plugin.buildMemoryStorage(true));
      return filled(getter(api, '/fresh-large'));
    },
    isCorrect: isHit(big),
  },
  'cache-miss': {
    ...plain,
    title: 'A cache miss that is stored',
    beside: 'axios-cache-interceptor',
    ours: ({ create, url }) => getter(create({ baseURL: url, cache: true }), '/fresh', true),
    theirs: async (setting) => getter(await withCachePlugin(setting), '/fresh', true),
  },
  'cache-revalidate': {
    ...hit('/tagged'),
    title: 'A revalidation',
    ours: ({ create, url }) => inRotation(create({ baseURL: url, cache: true }), '/tagged'),
    theirs: async (setting) => inRotation(await withCachePlugin(setting), '/tagged'),
  },
  'cache-redis': {
    ...hit('/fresh'),
    title: 'A hit in `redisCache`',
    async ours(setting) {
      const store = (await import('rezo/redis')).redisCache(await connect(setting), { name: randomUUID() });
      return inRotation(setting.create({ baseURL: setting.url, cache: { store } }), '/fresh');
    },
    async theirs(setting) {
      const redis = await connect(setting);
      const api = await withCachePlugin(setting, {}, (plugin) =>
        plugin.buildStorage({
          find: async (key) => JSON.parse(await redis.get(key)) ?? undefined,
          set: (key, value) => redis.set(key, JSON.stringify(value), 'PX', 86_400_000),
          remove: (key) => redis.del(key),
        }),
      );
      return inRotation(api, '/fresh');
    },
  },
  'cache-file': {
    ...hit('/fresh'),
    title: 'A hit in `fileCache`',
    beside: 'make-fetch-happen',
    async ours({ create, url, folder }) {
      const store = (await import('rezo/disk')).fileCache(folder);
      return filled(getter(create({ baseURL: url, cache: { store } }), '/fresh'));
    },
    async theirs({ url, folder }) {
      const { default: fetch } = await import('make-fetch-happen');
      return filled(async () => {
        const response = await fetch(`${url}/fresh`, { cachePath: folder });
        const cached = response.headers.get('x-local-cache-status') === 'hit';
        return { status: response.status, data: await response.json(), cached };
      });
    },
  },
  'retry-unused': {
    title: '`retry`, not needed',
    beside: 'axios-retry',
    core: ['retry'],
    ours: ({ create, url }) => getter(create({ baseURL: url, retry: 3 }), '/small'),
    theirs: async (setting) => getter(await withRetryPlugin(setting, { retries: 3 }), '/small'),
    isCorrect: small.isCorrect,
  },
  'retry-503': {
    ...plain,
    title: 'A 503, retried',
    beside: 'axios-retry',
    ours: ({ create, url }) => getter(create({ baseURL: url, retry: { delay: 0 } }), '/flaky', true),
    theirs: async (setting) => getter(await withRetryPlugin(setting, { retries: 3 }), '/flaky', true),
  },
  'rate-limit-wait': {
    ...plain,
    title: 'A 429, waited out',
    beside: 'axios, by hand',
    ours: ({ create, url }) => getter(create({ baseURL: url, waitOnStatus: true }), '/limited', true),
    theirs({ create, url }) {
      const api = create({ baseURL: url });
      api.interceptors.response.use(null, async (error) => {
        if (error.response?.status !== 429) throw error;
        await sleep(error.response.headers['retry-after'] * 1000);
        return api.request(error.config);
      });
      return getter(api, '/limited', true);
    },
  },
  queue: {
    ...plain,
    title: '`queue`, 50 calls for 10 slots',
    beside: 'p-queue',
    inFlight: 50,
    ours: ({ create, url }) => getter(create({ baseURL: url, queue: { concurrency: 10 } }), '/small'),
    async theirs({ create, url }) {
      const queue = new (await import('p-queue')).default({ concurrency: 10 });
      const get = getter(create({ baseURL: url }), '/small');
      return () => queue.add(get);
    },
  },
  'queue-keys': {
    ...plain,
    title: '`queue` with a rate for each of 20 keys',
    beside: 'p-queue',
    ours({ create, url }) {
      const api = create({
        baseURL: url,
        queue: { key: ({ headers }) => headers['X-Tenant'], perKey: RATE },
      });
      let count = 0;
      return () => api.get('/small', { headers: { 'X-Tenant': `tenant-${count++ % 20}` } });
    },
    async theirs({ create, url }) {
      const { default: Queue } = await import('p-queue');
      const [api, queues] = [create({ baseURL: url }), Array.from({ length: 20 }, () => new Queue(RATE))];
      let count = 0;
      return () => {
        const tenant = count++ % 20;
        return queues[tenant].add(() => api.get('/small', { headers: { 'X-Tenant': `tenant-${tenant}` } }));
      };
    },
  },
  'queue-redis': {
    ...plain,
    title: '`redisQueue` with a rate',
    beside: 'rate-limiter-flexible',
    async ours(setting) {
      const { redisQueue } = await import('rezo/redis');
      const queue = redisQueue(await connect(setting), { name: randomUUID(), ...RATE });
      return getter(setting.create({ baseURL: setting.url, queue }), '/small');
    },
    async theirs(setting) {
      const { RateLimiterRedis } = await import('rate-limiter-flexible');
      const storeClient = await connect(setting);
      const limiter = new RateLimiterRedis({ storeClient, points: RATE.intervalCap, duration: 1 });
      const get = getter(setting.create({ baseURL: setting.url }), '/small');
      return () => limiter.consume('api').then(get);
    },
  },
  breaker: {
    ...plain,
    title: '`breaker`, closed',
    beside: 'opossum',
    ours: async ({ create, url }) =>
      getter(create({ baseURL: url, features: [(await features()).breaker()] }), '/small'),
    async theirs({ create, url }) {
      const { default: Breaker } = await import('opossum');
      const breaker = new Breaker(getter(create({ baseURL: url }), '/small'), { timeout: false });
      return () => breaker.fire();
    },
  },
  idempotency: {
    ...plain,
    title: 'A POST with `idempotency` and `retry`',
    beside: 'axios-retry',
    async ours({ create, url }) {
      const api = create({ baseURL: url, retry: 3, features: [(await features()).idempotency()] });
      return () => api.post('/orders', order);
    },
    async theirs(setting) {
      const api = await withRetryPlugin(setting, { retries: 3, retryCondition: () => true });
      return () => api.post('/orders', order, { headers: { 'Idempotency-Key': randomUUID() } });
    },
  },
  bearer: {
    ...plain,
    title: '`bearer`, with a valid token',
    beside: 'axios-auth-refresh',
    ours: ({ create, url }) =>
      getter(create({ baseURL: url, bearer: { token: () => TOKEN, refresh: () => TOKEN } }), '/private'),
    async theirs({ create, url }) {
      const api = create({ baseURL: url });
      api.interceptors.request.use((config) => (config.headers.setAuthorization(`Bearer ${TOKEN}`), config));
      (await import('axios-auth-refresh')).createAuthRefresh(api, async () => {});
      return getter(api, '/private');
    },
  },
  oauth2: {
    ...plain,
    title: '`oauth2`, with a valid token',
    beside: 'axios, by hand',
    async ours({ create, url }) {
      const login = (await auth()).oauth2({
        tokenUrl: `${url}/token`,
        clientId: 'ada',
        clientSecret: 's3cret',
      });
      return getter(create({ baseURL: url, features: [login] }), '/private');
    },
    theirs({ client, create, url }) {
      const api = create({ baseURL: url });
      let [token, expiresAt] = [undefined, 0];
      api.interceptors.request.use(async (config) => {
        if (Date.now() > expiresAt) {
          const login = { auth: { username: 'ada', password: 's3cret' } };
          const { data } = await client.post(`${url}/token`, 'grant_type=client_credentials', login);
          [token, expiresAt] = [data.access_token, Date.now() + data.expires_in * 1000];
        }
        config.headers.setAuthorization(`Bearer ${token}`);
        return config;
      });
      return getter(api, '/private');
    },
  },
  digest: {
    ...plain,
    title: '`digest`, with a known challenge',
    beside: 'axios, by hand',
    async ours({ create, url }) {
      const login = (await auth()).digest({ username: 'ada', password: 's3cret' });
      return getter(create({ baseURL: url, features: [login] }), '/camera');
    },
    async theirs({ create, url }) {
      const api = create({ baseURL: url });
      const refusal = await api.get('/camera', { validateStatus: null });
      const { realm, nonce } = fieldsOf(refusal.headers['www-authenticate']);
      let count = 0;
      return () => {
        const [nc, cnonce] = [(++count).toString(16).padStart(8, '0'), randomBytes(16).toString('hex')];
        const answer = digestOf('GET', { realm, nonce, nc, cnonce, uri: '/camera' });
        const Authorization = `Digest username="ada", realm="${realm}", nonce="${nonce}", uri="/camera", algorithm=SHA-256, qop=auth, nc=${nc}, cnonce="${cnonce}", response="${answer}"`;
        return api.get('/camera', { headers: { Authorization } });
      };
    },
  },
  'aws-sigv4': {
    ...plain,
    title: '`awsSigV4`, a PUT of 1 kB',
    beside: 'aws4',
    async ours({ create, url }) {
      const signer = (await auth()).awsSigV4({ region: 'eu-west-1', service: 's3', credentials });
      const api = create({ baseURL: url, features: [signer] });
      return () => api.put('/bucket/users.json', small.text, { headers: { 'Content-Type': 'text/plain' } });
    },
    async theirs({ create, url }) {
      const { default: aws4 } = await import('aws4');
      const [api, { host }] = [create({ baseURL: url }), new URL(url)];
      return () => {
        const [path, headers] = ['/bucket/users.json', { 'Content-Type': 'text/plain' }];
        const request = {
          host,
          path,
          headers,
          method: 'PUT',
          body: small.text,
          region: 'eu-west-1',
          service: 's3',
        };
        return api.put(path, small.text, { headers: aws4.sign(request, credentials).headers });
      };
    },
  },
};
