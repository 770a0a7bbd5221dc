import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { expect, onTestFinished, test, vi } from 'vitest';
import { failureOf } from '../support/failure';
import { temporaryFolder } from '../support/folder';
import { projectRoot } from '../support/program';
import { serve } from '../support/server';

const require = createRequire(import.meta.url);

/** A copy of the package of its own, so that no test gets what another's features did to the error class. */
function freshPackage() {
  for (const file of Object.keys(require.cache))
    if (file.startsWith(join(projectRoot, 'dist'))) delete require.cache[file];
  return { core: require('rezo/core'), features: require('rezo/features') };
}

/** `/fail/503` answers with that status once, and then as any other path does. */
function serveRoutes() {
  let hasFailed = false;
  return serve(({ url, headers }, response) => {
    if (url.startsWith('/fail/') && !hasFailed) {
      hasFailed = true;
      return response.writeHead(Number(url.slice(6)), { 'retry-after': '0' }).end();
    }
    if (url === '/silent') return;
    if (url === '/login') return response.writeHead(302, { location: '/me', 'set-cookie': 'a=1' }).end();
    if (url === '/me') return response.end(headers.cookie);
    if (url === '/big') return response.end('[9007199254740993]');
    return response.setHeader('cache-control', 'max-age=60').end('[1]');
  });
}

interface Case {
  /** All that the client gains. */
  members?: string;
  /** `make(argument)` gives a client of the core with only this feature. */
  works(context: { make: (argument?: unknown) => any; core: any; server: any }): Promise<void>;
}

const cases: Record<string, Case> = {
  bearer: {
    async works({ make, server }) {
      await make({ token: 'old', refresh: async () => 'new' }).get('/fail/401');
      expect(server.requests.map(({ headers }) => headers.authorization)).toEqual([
        'Bearer old',
        'Bearer new',
      ]);
    },
  },
  bigint: {
    async works({ make }) {
      expect((await make().get('/big')).data).toEqual([9007199254740993n]);
      expect((await make().get('/big', { bigint: false })).data).toEqual([9007199254740992]);
    },
  },
  bodyOptions: {
    members: 'patchJson patchMultipart postJson postMultipart putJson putMultipart',
    async works({ make, server }) {
      await make().request({ method: 'post', url: '/', form: { a: 1 } });
      await make().putJson('/', { a: 1 });
      expect(server.requests.map(({ body }) => String(body))).toEqual(['a=1', '{"a":1}']);
    },
  },
  breaker: {
    async works({ make }) {
      const client = make({ minRequests: 1 });
      await failureOf(client.get('/fail/503'));
      const error = await failureOf(client.get('/'));
      expect(error.toJSON()).toMatchObject({ code: 'ERR_CIRCUIT_OPEN', retryAt: expect.any(Number) });
    },
  },
  cache: {
    members: 'clearCache getCacheStats invalidateCache',
    async works({ make }) {
      const client = make();
      const fromCache = async (config?) => (await client.get('/', config)).fromCache;
      expect([await fromCache(), await fromCache(), await fromCache({ cache: 'reload' })]).toEqual([
        false,
        true,
        false,
      ]);
      await client.invalidateCache('/');
      expect([await fromCache(), client.getCacheStats().response.size]).toEqual([false, 1]);
      await client.clearCache();
      expect(await fromCache()).toBe(false);
    },
  },
  checksum: {
    async works({ make }) {
      const { checksum } = await make({ algorithm: 'sha256' }).get('/');
      expect(checksum).toBe(createHash('sha256').update('[1]').digest('hex'));
    },
  },
  connections: {
    async works({ make, server }) {
      await make({ keepAlive: false }).get('/');
      expect(server.requests[0].headers.connection).toBe('close');
    },
  },
  cookies: {
    members: 'clearCookies getCookies jar saveCookies setCookies',
    async works({ make, server }) {
      const client = make();
      const { data, cookies } = await client.get('/login');
      expect([data, cookies.string, client.getCookies(server.url).string]).toEqual(['a=1', 'a=1', 'a=1']);
      expect((await client.get('/me', { jar: false, cookies: { b: '2' } })).data).toBe('b=2');
      expect((await make().get('/me')).data).toBe('');
    },
  },
  destroy: {
    members: 'destroy',
    async works({ make }) {
      const client = make();
      client.destroy();
      expect((await client.get('/')).status).toBe(200);
    },
  },
  dnsCache: {
    async works({ make, server }) {
      const lookup = vi.fn(async () => ['127.0.0.1', 4]);
      const client = make();
      const config = { lookup: async () => lookup(), headers: { Connection: 'close' } };
      for (const _ of [1, 2]) await client.get(`http://localhost:${server.port}`, config);
      expect([server.connections, lookup.mock.calls.length]).toEqual([2, 1]);
    },
  },
  errorDetails: {
    async works({ make, core, server }) {
      const config = { auth: { username: 'u', password: 'hunter2' }, validateStatus: () => false };
      const ofCore = await failureOf(core.get(server.url, config));
      expect(ofCore.suggestion).toBeUndefined();

      const error = await failureOf(make().get('/', config));
      expect(JSON.stringify(error) + inspect(error)).not.toContain('hunter2');
      expect(error.suggestion).toMatch(/validateStatus/);
      // The feature changes nothing outside its client.
      expect((await failureOf(core.get(server.url, config))).suggestion).toBeUndefined();
      expect('suggestion' in core.AxiosError.prototype).toBe(false);
    },
  },
  extend: {
    members: 'extend',
    async works({ make }) {
      const client = make();
      client.interceptors.response.use(({ data }) => data);
      expect(await client.extend().get('/')).toEqual([1]);
    },
  },
  guard: {
    async works({ make }) {
      expect((await failureOf(make().get('/'))).code).toBe('ERR_ADDRESS_BLOCKED');
      expect((await make({ allow: ['127.0.0.1'] }).get('/')).status).toBe(200);
    },
  },
  idempotency: {
    async works({ make, server }) {
      await make().post('/');
      expect(server.requests[0].headers['idempotency-key']).toMatch(/^[\w"-]{16,}$/);
    },
  },
  hooks: {
    async works({ make }) {
      const log = [];
      const note = (name) => () => void log.push(name);
      const client = make({ beforeRequest: [note('client')] });
      await client.get('/', { hooks: { beforeRequest: [note('request')], afterResponse: [note('after')] } });
      expect(log).toEqual(['client', 'request', 'after']);
    },
  },
  middleware: {
    members: 'use',
    async works({ make }) {
      const client = make();
      client.use(async (config, next) => ({ ...(await next(config)), statusText: 'Seen' }));
      expect((await client.get('/')).statusText).toBe('Seen');
    },
  },
  optionChecks: {
    async works({ make }) {
      expect((await failureOf(make().get('/', { maxRedirects: 'many' }))).code).toBe('ERR_BAD_OPTION_VALUE');
    },
  },
  pathParams: {
    async works({ make, server }) {
      await make({ org: 'a b' }).get('/{org}/{id}', { pathParams: { id: 1 } });
      expect(server.requests[0].url).toBe('/a%20b/1');
    },
  },
  protocols: {
    async works({ make }) {
      const client = make({ 'app:': () => ({ status: 200, body: 'own' }) });
      expect((await client.get('app://a/b')).data).toBe('own');
    },
  },
  proxyManager: {
    members: 'proxyManager',
    async works({ make, server }) {
      const proxy = await serveRoutes();
      await make({ proxies: [proxy.url] }).get('/a');
      expect([proxy.requests[0].url, server.requests]).toEqual([`${server.url}/a`, []]);
    },
  },
  queue: {
    members: 'destroy queue',
    async works({ make, server }) {
      const client = make({ concurrency: 1 });
      client.queue.pause();
      const waiting = failureOf(client.get('/waits'));
      await client.get('/skips', { queue: false });
      client.destroy();
      expect([(await waiting).code, server.requests.length]).toEqual(['ERR_CANCELED', 1]);
    },
  },
  rateLimitWait: {
    members: 'destroy',
    async works({ make }) {
      expect((await make().get('/fail/429')).attempts).toBe(2);
    },
  },
  redirects: {
    async works({ make }) {
      expect((await failureOf(make({ followRedirects: false }).get('/login'))).status).toBe(302);
    },
  },
  responseDetails: {
    async works({ make, core, server }) {
      const { finalUrl, redirects } = await make().get('/login');
      expect([finalUrl, redirects.length]).toEqual([`${server.url}/me`, 1]);
      expect((await core.get(server.url)).finalUrl).toBeUndefined();
    },
  },
  retry: {
    members: 'destroy',
    async works({ make }) {
      expect((await make({ delay: 0 }).get('/fail/503')).attempts).toBe(2);
    },
  },
  schema: {
    async works({ make }) {
      const validate = (list) => ({ value: list.length });
      expect((await make({ '~standard': { version: 1, validate } }).get('/big')).data).toBe(1);
    },
  },
  sessionId: {
    members: 'sessionId',
    async works({ make }) {
      const client = make();
      expect((await client.get('/')).config.sessionId).toBe(client.sessionId);
      expect(make().sessionId).not.toBe(client.sessionId);
    },
  },
  stealth: {
    async works({ make, server }) {
      const { firefox } = require('rezo/stealth');
      await make(firefox).get('/');
      expect(server.requests[0].headers['user-agent']).toContain('Firefox/');
    },
  },
  timeouts: {
    async works({ make }) {
      expect((await failureOf(make({ total: 20 }).get('/silent'))).phase).toBe('total');
    },
  },
  trace: {
    async works({ make, server }) {
      const printed = vi.spyOn(console, 'error').mockImplementation(() => {});
      onTestFinished(() => printed.mockRestore());
      await make(true).get('/login');
      expect(printed.mock.calls.join()).toContain(`${server.url}/me`);
    },
  },
  transfers: {
    members: 'download events fetch jsonLines paginate stream upload',
    async works({ make, server }) {
      const client = make();
      const path = join(temporaryFolder(), 'file');
      await client.download('/', path);
      await client.upload('/', 'sent');
      expect([readFileSync(path, 'utf8'), String(server.requests[1].body)]).toEqual(['[1]', 'sent']);

      const items = [];
      for (const method of ['stream', 'jsonLines', 'paginate'])
        for await (const item of client[method]('/')) items.push(item);
      expect(items).toEqual([Buffer.from('[1]'), [1], 1]);
      expect(await (await client.fetch(server.url)).json()).toEqual([1]);
    },
  },
};

test.each(Object.entries(cases))('%s, alone on the core', async (name, { members = '', works }) => {
  const { core, features } = freshPackage();
  const server = await serveRoutes();
  const make = (argument?) => core.create({ baseURL: server.url, features: [features[name](argument)] });
  await works({ make, core, server });

  const gained = Object.getOwnPropertyNames(make()).filter((member) => !(member in core.create()));
  expect(gained.sort().join(' ')).toBe(members);
});

test('docs/guides/features.md has a row for every function', () => {
  const page = readFileSync(join(projectRoot, 'docs/guides/features.md'), 'utf8');
  const functions = Object.keys(freshPackage().features).filter((name) => /^[a-z]/.test(name));

  expect(functions).toEqual(expect.arrayContaining(Object.keys(cases)));
  expect(functions.filter((name) => !new RegExp(`\`${name}[(\`]`).test(page))).toEqual([]);
});
