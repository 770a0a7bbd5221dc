import { existsSync, readdirSync, readFileSync } from 'node:fs';
import http from 'node:http';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { createRezoInstance, Rezo, RezoQueue } from 'rezo';
import { oauth2 } from 'rezo/auth';
import core from 'rezo/core';
import { crawl } from 'rezo/crawler';
import { close, defineFeature } from 'rezo/features';
import { describe, expect, onTestFinished, test } from 'vitest';
import { failureOf } from '../../support/failure';
import { temporaryFolder } from '../../support/folder';
import { outputOf, runProgram } from '../../support/program';
import { serve } from '../../support/server';
import { soon } from '../../support/soon';
import { serveFor, wires } from '../../support/wires';

const CLOSED = 'ERR_CLIENT_CLOSED';
const never = () => new Promise<never>(() => {});
const codeOf = async (call) => {
  const error = await failureOf(Promise.resolve(call));
  return error.code ?? error.cause?.code;
};

async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

/** Each reads to the end, and gives the text `[1]`. */
const METHODS = {
  get: async (client, url) => JSON.stringify((await client.get(url)).data),
  'a streamed get': async (client, url) =>
    Buffer.concat(await collect((await client.get(url, { responseType: 'stream' })).data))
      .toString()
      .trim(),
  stream: async (client, url) =>
    Buffer.concat(await collect(client.stream(url)))
      .toString()
      .trim(),
  upload: async (client, url) => JSON.stringify((await client.upload(url, 'body')).data),
  download: async (client, url, folder) =>
    readFileSync((await client.download(url, join(folder, 'file'))).path, 'utf8').trim(),
  fetch: async (client, url) => (await (await client.fetch(url)).text()).trim(),
  jsonLines: async (client, url) => JSON.stringify((await collect(client.jsonLines(url)))[0]),
  paginate: async (client, url) => JSON.stringify(await collect(client.paginate(url))),
  events: async (client, url) => (await collect(client.events(`${url}/events`)))[0].data,
};

describe.each(wires)('on %s', (adapter) => {
  /** Sends the start of each body, and holds back the rest. */
  async function serveHalves() {
    const held: (() => void)[] = [];
    const sockets = new Set();
    const server = await serveFor(adapter, (request, response) => {
      const socket = (request as any).stream?.session ?? request.socket;
      if (!sockets.has(socket)) sockets.add(socket.once('close', () => sockets.delete(socket)));
      const isEvents = request.url!.endsWith('/events');
      response.writeHead(200, { 'content-type': isEvents ? 'text/event-stream' : 'application/json' });
      if (request.url === '/now') return void response.end('1');
      response.write(isEvents ? 'data: [' : '[');
      held.push(() => response.end(isEvents ? '1]\n\n' : '1]\n'));
      request.resume();
    });
    return { url: server.url, held, sockets };
  }

  test('every method that was called before the close finishes, and none after it starts', async () => {
    const { url, held } = await serveHalves();
    const [client, folder] = [new Rezo({ adapter }), temporaryFolder()];
    const methods = Object.values(METHODS);
    const running = methods.map((method) => method(client, url, folder));
    let isClosed = false;
    const closing = client.close().then(() => (isClosed = true));

    for (const method of methods) expect(await codeOf(method(client, url, temporaryFolder()))).toBe(CLOSED);
    await soon(() => expect(held).toHaveLength(methods.length));
    expect(isClosed).toBe(false);
    for (const finish of held) finish();
    await closing;
    expect(readdirSync(folder)).toEqual(['file']);
    expect(await Promise.all(running)).toEqual(methods.map(() => '[1]'));
    expect(held).toHaveLength(methods.length);
  });

  test('the timeout cancels every method, and its connection', async () => {
    const { url, held, sockets } = await serveHalves();
    const [client, folder] = [new Rezo({ adapter }), temporaryFolder()];
    const codes = Object.values(METHODS).map((method) => codeOf(method(client, url, folder)));
    await soon(() => expect(held).toHaveLength(codes.length));

    await client.close({ timeout: 10 });
    expect(readdirSync(folder)).toEqual([]);
    expect(await Promise.all(codes)).toEqual(codes.map(() => 'ERR_CANCELED'));
    if (adapter !== 'fetch') await soon(() => expect(sockets.size).toBe(0));
  });

  test('a stream that nobody reads does not hold up the close once it has arrived', async () => {
    const { url } = await serveHalves();
    const client = new Rezo({ adapter });
    const { data } = await client.get(`${url}/now`, { responseType: 'stream' });
    const response = await client.fetch(`${url}/now`);

    await client.close({ timeout: Infinity });
    expect([String(Buffer.concat(await collect(data))), await response.text()]).toEqual(['1', '1']);
  });

  test('cancelling a stream that nobody listens to is no uncaught error', async () => {
    const { url } = await serveHalves();
    const client = new Rezo({ adapter });
    const { data } = await client.get(url, { responseType: 'stream' });

    await client.close({ timeout: 0 });
    await sleep(5);
    expect(await codeOf(collect(data))).toBe('ERR_CANCELED');
  });

  // The runtime owns the pool of `fetch`, and curl keeps no connection.
  test.skipIf(/fetch|curl/.test(adapter))(
    'it closes only the connections that no other client has used',
    async () => {
      const [own, shared] = [await serveHalves(), await serveHalves()];
      const client = new Rezo({ adapter, keepAlive: true, keepAliveMsecs: 60_000 });
      const [child, other] = [client.extend(), client.create()];
      for (const each of [child, client]) await each.get(`${own.url}/now`);
      for (const each of [client, other]) await each.get(`${shared.url}/now`);

      await child.close();
      await sleep(20);
      expect(own.sockets.size).toBe(1);
      await client.close();
      await soon(() => expect(own.sockets.size).toBe(0));
      await sleep(20);
      expect(shared.sockets.size).toBe(1);
    },
  );
});

describe('calls that wait', () => {
  test('one in an interceptor or in the queue is sent', async () => {
    const { url } = await serve((_request, response) => response.end('ok'));
    const client = new Rezo({ queue: { concurrency: 1 } });
    client.interceptors.request.use((config) => sleep(10, config));
    client.interceptors.response.use((response) => sleep(10, response));
    const results = [];
    for (let count = 0; count < 3; count++) void client.get(url).then(({ data }) => results.push(data));

    await client.close();
    expect(results).toEqual(['ok', 'ok', 'ok']);
  });

  const refusal = [429, { 'retry-after': '50' }] as const;
  test.each([
    ['a pause', { concurrency: 1 }, refusal],
    ['the pause of its key', { concurrency: 1, key: () => 'acme' }, refusal],
    ['a rate', { interval: 50_000, intervalCap: 1 }, [200, {}]],
    ['the rate of its host', { perHost: { interval: 50_000, intervalCap: 1 } }, [200, {}]],
    ['a quota', { adaptive: true }, [200, { ratelimit: '"q";r=0;t=50' }]],
  ] as const)(
    'one that %s holds past the timeout is cancelled early',
    async (_name, queue, [status, headers]) => {
      const server = await serve((_request, response) => response.writeHead(status, headers).end());
      const client = new Rezo({ queue, validateStatus: null });
      const [first, ...held] = [1, 2, 3].map(() => client.get(server.url));
      const codes = Promise.all(held.map(codeOf));

      await client.close({ timeout: 40_000 });
      expect((await first).status).toBe(status);
      expect(await codes).toEqual(['ERR_CANCELED', 'ERR_CANCELED']);
      expect(server.requests).toHaveLength(1);
    },
  );

  test('one whose pause ends in time is sent, whatever holds another host', async () => {
    const { url } = await serve((_request, response) => response.end('ok'));
    const client = new Rezo({ queue: {} });
    client.queue!.pauseHost(new URL(url).host, 300);
    client.queue!.pauseHost('elsewhere', 50_000);
    const call = client.get(url);

    await client.close();
    expect((await call).data).toBe('ok');
  });

  test('the timeout cancels those in a shared queue, and leaves those of another client', async () => {
    const { url } = await serve((_request, response) => response.end('ok'));
    const queue = new RezoQueue({ concurrency: 1 });
    const release = await queue.acquire({ host: '', priority: 0, signal: new AbortController().signal });
    const client = new Rezo({ queue });
    const [own, others] = [codeOf(client.extend().get(url)), client.create().get(url)];

    await client.close({ timeout: 5 });
    expect(await own).toBe('ERR_CANCELED');
    release();
    expect((await others).data).toBe('ok');
  });

  test.each(['interceptor', 'hook', 'middleware', 'token', 'adapter'])(
    'the timeout ends one that is stuck in the program’s %s, and it is never sent',
    async (place) => {
      const server = await serve((_request, response) => response.end());
      let resume;
      const stuck = new Promise<void>((resolve) => (resume = resolve));
      const options = {
        hook: { hooks: { beforeRequest: [() => stuck] } },
        token: { bearer: { token: () => stuck.then(() => 'token') } },
        adapter: { adapter: never },
      };
      const client = new Rezo({ baseURL: server.url, ...options[place] });
      if (place === 'interceptor') client.interceptors.request.use((config) => stuck.then(() => config));
      if (place === 'middleware') client.use((config, next) => stuck.then(() => next(config)));
      const code = codeOf(client.get('/'));

      await client.close({ timeout: 0 });
      expect(await code).toBe('ERR_CANCELED');
      resume();
      await sleep(20);
      expect(server.requests).toEqual([]);
    },
  );

  test.each([
    ['a retry', 503, { retry: { delay: 25_000 } }],
    ['a rate limit', 429, { waitOnStatus: true }],
  ])('the wait for %s ends at once, with the last failure', async (_name, status, options) => {
    const server = await serve((_request, response) =>
      response.writeHead(status, { 'retry-after': '25' }).end('no'),
    );
    let waits = 0;
    const hook = () => void waits++;
    const client = new Rezo({ ...options, hooks: { beforeRetry: [hook], onRateLimitWait: [hook] } });
    const waiting = failureOf(client.get(server.url));
    const streamed = failureOf(client.get(server.url, { responseType: 'stream', validateStatus: null }));
    await soon(() => expect(waits).toBe(2));
    const running = failureOf(client.get(server.url));

    await client.close({ timeout: Infinity });
    for (const error of [await waiting, await running])
      expect(error.response).toMatchObject({ status, data: 'no' });
    expect((await streamed).status).toBe(status);
    expect([server.requests.length, waits]).toEqual([3, 2]);
  });

  test('a resend by an interceptor is a new call, also for a download', async () => {
    const server = await serve((_request, response) => response.writeHead(500).end());
    const client = new Rezo();
    client.interceptors.response.use(undefined, (error) => client.request(error.config));
    const codes = [client.get(server.url), client.download(server.url, `${temporaryFolder()}/`)].map(codeOf);

    await client.close();
    expect([await Promise.all(codes), server.requests.length]).toEqual([[CLOSED, CLOSED], 2]);
  });

  test('events that wait to reconnect end', async () => {
    const server = await serve((_request, response) =>
      response.writeHead(200, { 'content-type': 'text/event-stream' }).end('retry: 25000\ndata: a\n\n'),
    );
    const client = new Rezo();
    const events = client.events(server.url);
    await events.next();
    const next = events.next();
    await sleep(20);

    await client.close();
    expect([(await next).done, server.requests.length]).toEqual([true, 1]);
  });

  test('paginate gives the page that it has, and refuses the next', async () => {
    const { url } = await serve((_request, response) =>
      response.writeHead(200, { link: '</2>; rel=next' }).end('[1,2]'),
    );
    const client = new Rezo();
    const items = client.paginate(url);
    await items.next();

    await client.close();
    expect([(await items.next()).value, await codeOf(items.next())]).toEqual([2, CLOSED]);
  });

  test('a crawl gives the pages in flight, and reports no other as failed', async () => {
    const held = [];
    const { url } = await serve((request, response) => {
      response.setHeader('content-type', 'text/html');
      if (request.url === '/') response.end([1, 2, 3, 4].map((page) => `<a href="/${page}">x</a>`).join(''));
      else if (request.url === '/robots.txt') response.end();
      else held.push(response);
    });
    const client = new Rezo();
    const pages = [];
    const code = codeOf(
      (async () => {
        for await (const page of crawl(url, { client, concurrency: 2 }))
          pages.push(page.error ?? (await sleep(10, 'ok')));
      })(),
    );
    await soon(() => expect(held).toHaveLength(2));

    const closing = client.close();
    for (const response of held) response.end();
    await closing;
    expect([await code, pages]).toEqual([CLOSED, ['ok', 'ok', 'ok']]);
    expect(await codeOf(collect(crawl(url, { client })))).toBe(CLOSED);
  });
});

describe('what it covers', () => {
  const adapter = async (config) => ({ status: 200, statusText: 'OK', headers: {}, data: 'ok', config });
  const isOpen = (client) => client.get('http://localhost/').then(Boolean, ({ code }) => code !== CLOSED);

  test.each([() => new Rezo({ adapter }), () => createRezoInstance(adapter)])(
    'children by extend(), also later ones, and no others',
    async (make) => {
      const parent = make();
      const [child, sibling, created] = [parent.extend(), parent.extend(), parent.create()];
      const all = [parent, child, child.extend(), sibling, created];

      await child.close();
      expect(await Promise.all(all.map(isOpen))).toEqual([true, false, false, true, true]);
      await parent.close();
      all.push(parent.extend(), parent.create());
      expect(await Promise.all(all.map(isOpen))).toEqual([false, false, false, false, true, false, true]);
    },
  );

  test('a child does not wait for its parent’s calls, and a second close can shorten the wait', async () => {
    const server = await serve(() => {});
    const client = new Rezo();
    const code = codeOf(client.get(server.url));
    await client.extend().close({ timeout: Infinity });

    await Promise.all([client.close({ timeout: Infinity }), client.close({ timeout: 1 })]);
    expect(await code).toBe('ERR_CANCELED');
    await client.close();
  });

  test('the program’s agent keeps its connections', async () => {
    const server = await serve((_request, response) => response.end());
    const httpAgent = new http.Agent({ keepAlive: true });
    onTestFinished(() => httpAgent.destroy());
    const client = new Rezo({ httpAgent });
    await client.get(server.url);

    await client.close();
    await new Rezo({ httpAgent }).get(server.url);
    expect(server.connections).toBe(1);
  });

  test('a refused call closes its stream', async () => {
    const client = new Rezo();
    await client.close();
    const body = Readable.from(['a']);
    const error = await failureOf(client.post('http://localhost/', body));
    expect([error.code, error.isRetryable, body.destroyed]).toEqual([CLOSED, false, true]);
  });

  test('a bad option leaves the client open', async () => {
    const client = new Rezo({ adapter });
    for (const options of [{ timeout: -1 }, { timeout: '5' }, { timout: 5 }, 5])
      expect(await codeOf(client.close(options as never))).toMatch(/^ERR_BAD_OPTION/);
    expect(await isOpen(client)).toBe(true);
  });

  test('Symbol.asyncDispose closes every kind of client', async () => {
    const parent = new Rezo({ adapter });
    for (const client of [
      parent.extend(),
      parent.create(),
      core.create({ adapter, features: [close()] }),
      parent,
    ]) {
      await client[Symbol.asyncDispose]();
      expect(await isOpen(client)).toBe(false);
    }
  });

  test('a runtime without that symbol gets the one that compilers use', async () => {
    const source = `
      const real = Symbol;
      globalThis.Symbol = new Proxy(function (name) { return real(name); }, { get: (_, key) => key === 'asyncDispose' ? undefined : real[key] });
      const { Rezo } = await import('rezo');
      const client = new Rezo();
      await client[Symbol.for('Symbol.asyncDispose')]();
      console.log('undefined' in client, await client.get('http://localhost/').catch((error) => error.code));`;
    expect((await outputOf(runProgram(source))).trim()).toBe(`false ${CLOSED}`);
  });
});

describe('flushing', () => {
  test('cookie files, also a child’s', async () => {
    const [own, childs] = ['own.json', 'child.json'].map((name) => join(temporaryFolder(), name));
    const client = new Rezo({ cookieFile: own });
    for (const each of [client, client.extend({ cookieFile: childs })])
      void each.setCookies('a=secret', 'http://localhost/');

    await client.close();
    for (const path of [own, childs])
      expect(existsSync(path) && readFileSync(path, 'utf8')).toContain('secret');
  });

  test('a background refresh of the cache, and its write to a slow store', async () => {
    let version = 0;
    const { url } = await serve((_request, response) =>
      response
        .writeHead(200, { 'cache-control': 'max-age=0, stale-while-revalidate=60' })
        .end(`v${++version}`),
    );
    const map = new Map();
    let delay = 0;
    const store = {
      get: (key) => map.get(key),
      // The second write is slower than a call waits for.
      set: async (key, value) => void map.set(key, await sleep(delay, value)),
      delete: (key) => map.delete(key),
    };
    const client = new Rezo({ cache: { store } });
    await client.get(url);
    delay = 1200;
    expect((await client.extend().get(url)).data).toBe('v1');

    await client.close();
    expect((await new Rezo({ cache: { store } }).get(url, { cache: 'only-if-cached' })).data).toBe('v2');
  });

  test('a token that is being rotated is stored, though its caller has left', async () => {
    let answer;
    const { url } = await serve((_request, response) => (answer = response));
    const stored = [];
    const onToken = async ({ refreshToken }) => void stored.push(await sleep(10, refreshToken));
    const client = new Rezo({
      baseURL: url,
      features: [oauth2({ tokenUrl: `${url}/token`, clientId: 'id', refreshToken: 'old', onToken })],
    });
    const code = codeOf(client.get('/'));
    await soon(() => expect(answer).toBeDefined());

    const closing = client.close({ timeout: 0 });
    expect(await code).toBe('ERR_CANCELED');
    answer.setHeader('content-type', 'application/json').end('{"access_token":"a","refresh_token":"new"}');
    await closing;
    expect(stored).toEqual(['new']);
  });

  test('each state of a program’s feature once, after the calls, though one fails', async () => {
    const { url } = await serve((_request, response) => response.end());
    const flushed = [];
    const counter = (name, setUp) =>
      defineFeature({
        name,
        setUp,
        layer: (config, next, { shared }) => next(config).finally(() => shared.calls++),
        flush: async ({ calls }) => void flushed.push(await sleep(5, `${name} ${calls}`)),
      });
    const broken = defineFeature({ name: 'broken', flush: () => Promise.reject(new Error('disk full')) });
    const client = new Rezo({
      features: [
        broken,
        counter('own', () => ({ calls: 0 })),
        counter('shared', ({ parent }) => parent ?? { calls: 0 }),
      ],
    });
    for (const each of [client, client.extend().extend()]) void each.get(url);

    await expect(client.close()).rejects.toThrow('disk full');
    expect(flushed.sort()).toEqual(['own 0', 'own 1', 'own 1', 'shared 2']);
  });

  test('a flush that never ends is named, and the signal of a step aborts', async () => {
    let signal;
    const stuck = defineFeature({
      name: 'stuck',
      layer: (_config, _next, call) => ((signal = call.signal), never()),
      flush: never,
    });
    const client = new Rezo({ features: [stuck] });
    const code = codeOf(client.get('http://localhost/'));

    await expect(client.close({ timeout: 0 })).rejects.toThrow('The feature stuck did not finish its flush');
    expect([await code, signal.aborted]).toEqual(['ERR_CANCELED', true]);
  });
});
