import { EventEmitter } from 'node:events';
import { PassThrough } from 'node:stream';
import tls from 'node:tls';
import { randomBytes } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import axios from 'axios';
import rezo from 'rezo';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { certificates } from '../support/certificates';
import { failureOf } from '../support/failure';
import { outputOf, runProgram } from '../support/program';
import { serve } from '../support/server';
import { soon } from '../support/soon';
import { serveFor, wires } from '../support/wires';

const block = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
const answer = (request, response) => request.resume().on('end', () => response.end('ok'));

/** A server, with the set of its connections that have had a request and are still open. */
async function serveCounting(adapter, handler = answer, options = {}) {
  const open = new Set();
  const server = await serveFor(
    adapter,
    (request, response) => {
      const connection = request.stream?.session ?? request.socket;
      if (!open.has(connection)) open.add(connection.once('close', () => open.delete(connection)));
      handler(request, response);
    },
    options,
  );
  return { server, open };
}

const POST_AND_EXIT = `send('POST', 'a'); setImmediate(process.exit);`;
const clientOn = (adapter, library = 'rezo') => `
  import library from '${library}';
  const client = library.create({ adapter: '${adapter}' });
  const send = (method, data) => client.request({ url, method, data });`;
const bareClients = {
  fetch: `const send = (method, body) => fetch(url, { method, body }).then((reply) => reply.text());`,
  undici: `
    import { request } from 'undici';
    const send = (method, body) => request(url, { method, body }).then((reply) => reply.body.text());`,
};

/** The methods that a server gets from the `ending` of a program with open connections. `client` defines `send`. */
async function arrivals(adapter, client, ending, options = {}) {
  const [seen, whole] = [[], new Set()];
  const { server, open } = await serveCounting(
    adapter,
    (request, response) => {
      if (request.method !== 'PUT') seen.push(request);
      request.on('end', () => request.aborted || whole.add(request));
      answer(request, response);
    },
    options,
  );
  const program = `
    const url = '${server.url}';
    ${client}
    await Promise.all([send('PUT', 'a'), send('PUT', 'a')]);
    await new Promise((resolve) => setTimeout(resolve, 5));
    ${ending}`;
  await outputOf(runProgram(program, { env: { NODE_TLS_REJECT_UNAUTHORIZED: '0' } }));
  // A connection closes only after all that was written to it has been read.
  await soon(() => expect(open.size).toBe(0));
  return seen.filter((request) => whole.has(request)).map(({ method }) => method);
}

describe.each(wires)('on %s', (adapter) => {
  const client = rezo.create({ adapter });

  it.each([{ timeout: 1000 }, { timeouts: { connect: 1000, response: 1000 } }])(
    'the time that a program keeps the event loop busy does not count toward %o',
    async (limits) => {
      const { url } = await serveFor(adapter, answer);
      await client.get(url, limits);
      const calls = [];
      for (let count = 0; count < 3; count++) {
        calls.push(client.post(url, 'a', limits));
        await undefined;
        block(400);
      }
      expect((await Promise.all(calls)).map(({ data }) => data)).toEqual(['ok', 'ok', 'ok']);
    },
  );

  it('a call still times out after the program was busy', async () => {
    const { url } = await serveFor(adapter, () => {});
    const failure = failureOf(client.get(url, { timeout: 50 }));
    block(100);
    expect((await failure).code).toBe('ECONNABORTED');
  });

  it.each([0, 60_000])('requests on connections that were idle for %d ms leave in order', async (idle) => {
    const seen = [];
    const { url } = await serveFor(adapter, (request, response) => {
      seen.push(request.method);
      answer(request, response);
    });
    const { now } = Date;
    onTestFinished(() => void (Date.now = now));
    for (const methods of [
      ['POST', 'GET'],
      ['GET', 'POST', 'GET', 'DELETE'],
    ]) {
      await Promise.all([1, 2, 3, 4, 5].map(() => client.get(url)));
      await new Promise((resolve) => setTimeout(resolve, 20));
      const later = Date.now() + idle;
      Date.now = () => later;
      seen.length = 0;
      await Promise.all(methods.map((method) => client.request({ url, method })));
      expect(seen).toEqual(methods);
    }
  });

  // The fetch and undici adapters can be no quicker than what they run on.
  const bareClient = bareClients[adapter];

  it('a GET overtakes a POST that has a body only where it does without rezo', async () => {
    const ending = `await Promise.all([send('POST', 'a'), send('GET')]);`;
    const expected = adapter === 'fetch' ? await arrivals(adapter, bareClient, ending) : ['POST', 'GET'];
    expect(expected).toHaveLength(2);
    expect(await arrivals(adapter, clientOn(adapter), ending)).toEqual(expected);
  });

  it.each(['config', 'Promise.resolve(config)'])(
    'a POST on an open connection leaves before the next immediate if it does without rezo (interceptor: %s)',
    async (result) => {
      const isAsync = result !== 'config';
      const intercepted = `${clientOn(adapter)}
        client.interceptors.request.use((config) => ${result}, null, { synchronous: ${!isAsync} });`;
      const start = isAsync ? `Promise.resolve().then(() => send('POST', 'a'))` : `send('POST', 'a')`;
      const expected = bareClient
        ? await arrivals(adapter, bareClient, `${start}; setImmediate(process.exit);`)
        : ['POST'];
      expect(await arrivals(adapter, intercepted, POST_AND_EXIT)).toEqual(expected);
    },
  );

  it.each([
    [{}, false],
    [{}, true],
    [{ timeout: 20_000 }, false],
  ])('so do POSTs after a long silence (%j, TLS: %s)', async (config, tls) => {
    const ending = `
      const later = Date.now() + 60_000;
      Date.now = () => later;
      send('POST', 'a');
      ${POST_AND_EXIT}`;
    const expected = bareClient ? await arrivals(adapter, bareClient, ending, { tls }) : ['POST', 'POST'];
    const configured = `${clientOn(adapter)} Object.assign(client.defaults, ${JSON.stringify(config)});`;
    const seen = await arrivals(adapter, configured, ending, { tls });
    expect(seen.length).toBeGreaterThanOrEqual(expected.length);
  });

  it('a lookup that is new in each call leaves few connections open, and a lasting one keeps its own', async () => {
    const { server, open } = await serveCounting(adapter);
    const url = `http://example.test:${server.port}`;
    const lasting = { lookup: async () => '127.0.0.1', keepAliveMsecs: 60_000 };
    for (let count = 0; count < 90; count++) {
      await client.get(url, { ...lasting, lookup: async () => '127.0.0.1' });
      if (count % 10 === 0) await client.get(url, lasting);
    }
    await soon(() => expect(open.size).toBeLessThanOrEqual(64), 1000);
    expect(server.connections).toBe(91);
  });

  it('a connection that is lost inside a gzipped body gives ECONNRESET', async () => {
    const body = gzipSync(randomBytes(4000));
    const { url, dropConnections } = await serveFor(adapter, (_request, response) => {
      response.writeHead(200, { 'content-encoding': 'gzip', 'content-length': body.length });
      response.write(body.subarray(0, 2000), () => setTimeout(dropConnections, 50));
    });
    const expected = { code: 'ECONNRESET', message: 'aborted', response: { status: 200 } };
    if (adapter === 'http') expect(await failureOf(axios.get(url))).toMatchObject(expected);
    expect(await failureOf(client.get(url))).toMatchObject({ ...expected, isNetworkError: true });
    expect((await failureOf(client.get(url, { decompress: false }))).code).toBe('ERR_BAD_RESPONSE');
  });

  it('client.fetch frees the connection of a dropped Response, and not of a body that is still held', async () => {
    const closed = [];
    const { url } = await serveFor(adapter, (request, response) => {
      if (request.url === '/closed') return void response.end(closed.join());
      response.on('close', () => closed.push(request.url)).write(Buffer.alloc(2 ** 20));
    });
    const program = `
      import rezo from 'rezo';
      const client = rezo.create({ adapter: '${adapter}', baseURL: '${url}' });
      const body = await client.fetch('/held').then((response) => response.body);
      await client.fetch('/dropped').then(() => {});
      let closed = '';
      for (let count = 0; count < 30 && !closed; count++) {
        gc();
        await new Promise((resolve) => setTimeout(resolve, 20));
        closed = (await client.get('/closed')).data;
      }
      const { value } = await body.getReader().read();
      console.log(closed, value.length > 0);
      process.exit();`;
    expect(await outputOf(runProgram(program, { nodeOptions: ['--expose-gc'] }))).toBe('/dropped true');
  });

  it('postJson and postMultipart with no data send no Content-Type', async () => {
    const { url } = await serveFor(adapter, ({ headers }, response) =>
      response.end(headers['content-type'] ?? 'none'),
    );
    for (const method of ['postJson', 'putJson', 'patchJson', 'postMultipart'])
      expect((await client[method](url)).data, method).toBe('none');
    expect((await client.postJson(url, null)).data).toBe('application/json');
    expect((await client.postJson(url, undefined, { headers: { 'Content-Type': 'a/b' } })).data).toBe('a/b');
    const filling = rezo.create({ adapter });
    filling.interceptors.request.use((config) => Object.assign(config, { data: '[]' }));
    expect((await filling.postJson(url)).data).toBe('application/json');
  });

  it('many sets of tls settings on open connections make no new context', async () => {
    const { url } = await serveFor(adapter, answer, { tls: true });
    const round = async () => {
      const calls = Array.from({ length: 110 }, (_, index) => ({
        ca: `${certificates.ca}\n# ${adapter} ${index}`,
      }));
      await Promise.all(calls.map((settings) => client.get(url, { tls: settings, keepAliveMsecs: 60_000 })));
    };
    await round();
    const made = vi.spyOn(tls, 'createSecureContext');
    onTestFinished(() => made.mockRestore());
    await round();
    expect(made).toHaveBeenCalledTimes(0);
    await client.get(url, { tls: { ca: `${certificates.ca}\n# ${adapter}` } });
    expect(made).toHaveBeenCalledTimes(1);
  });
});

it.each(['axios', 'rezo'])(
  '%s sends a POST before an exit when the host has long been silent',
  async (library) => {
    const ending = `const later = Date.now() + 60_000; Date.now = () => later; ${POST_AND_EXIT}`;
    expect(await arrivals('http', clientOn('http', library), ending)).toEqual(['POST']);
  },
);

it('POSTs that wait for a check of their connections leave no listener on the process', async () => {
  const { url } = await serveFor('http', answer);
  await Promise.all([rezo.get(url), rezo.get(url)]);
  const listeners = process.listenerCount('exit');
  const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 60_000);
  onTestFinished(() => clock.mockRestore());
  await Promise.all([rezo.post(url, 'a'), rezo.post(url, 'b')]);
  expect(process.listenerCount('exit')).toBe(listeners);
});

it.each(['http', 'http2'])(
  'a function that is new in each http2Options leaves few connections open to an %s server',
  async (kind) => {
    const { server, open } = await serveCounting(kind, answer, { tls: true });
    for (let count = 0; count < 70; count++) {
      const http2Options = {
        ca: certificates.ca,
        checkServerIdentity: () => undefined,
        sessionTimeout: 60_000,
      };
      await rezo.get(server.url, { http2: true, http2Options, keepAliveMsecs: 60_000 });
    }
    await soon(() => expect(open.size).toBeLessThanOrEqual(64), 1000);
  },
);

it('a custom transport that reports an error only on its socket rejects the call', async () => {
  const { url } = await serve((_request, response) => response.end());
  const socket = new EventEmitter();
  const transport = {
    request() {
      const outgoing = Object.assign(new PassThrough(), { setTimeout() {} });
      setImmediate(() => {
        outgoing.emit('socket', socket);
        socket.emit('error', Object.assign(new Error('write EPIPE'), { code: 'EPIPE' }));
      });
      return outgoing;
    },
  };
  for (const adapter of ['http', 'undici'])
    expect((await failureOf(rezo.get(url, { adapter, transport }))).code).toBe('EPIPE');
  expect(socket.listenerCount('error')).toBe(1);
});
