import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { getEventListeners } from 'node:events';
import { Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import rezo from 'rezo';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { certificates } from '../support/certificates';
import { failureOf } from '../support/failure';
import { outputOf, runProgram } from '../support/program';
import { serveSilence } from '../support/proxies';
import { serve, serveRaw } from '../support/server';
import { soon } from '../support/soon';
import { http1Wires, serveFor, wires } from '../support/wires';

async function drain(stream) {
  for await (const chunk of stream) void chunk;
}

describe.each(wires)('connections on %s', (adapter) => {
  const client = rezo.create({ adapter });

  it.each(['tls', 'proxy'])('the %s phase stalls', async (phase) => {
    // Loading the adapter and TLS can outlast the timeout on a busy machine.
    await failureOf(client.get((await serveFor(adapter, () => {}, { tls: true })).url));
    const silent = await serveSilence();
    const proxy = phase === 'proxy' ? silent.url : undefined;
    const error = await failureOf(client.get(`https://127.0.0.1:${silent.port}`, { timeout: 800, proxy }));
    expect(error).toMatchObject({ code: 'ECONNABORTED', message: 'timeout of 800ms exceeded', phase });
    await silent.closed;
  });

  it('the connect phase stalls', async () => {
    const call = client.get('http://localhost:1234', { timeout: 100, lookup: () => new Promise(() => {}) });
    expect(await failureOf(call)).toMatchObject({ code: 'ECONNABORTED', phase: 'connect' });
  });

  it.each(['response', 'body'])('the %s phase stalls', async (phase) => {
    let closed = false;
    const { url } = await serveFor(adapter, (_request, response) => {
      response.on('close', () => (closed = true));
      if (phase === 'body') response.write('a');
    });
    expect(await failureOf(client.get(url, { timeout: 800 }))).toMatchObject({ code: 'ECONNABORTED', phase });
    await soon(() => expect(closed).toBe(true));
  });

  it('the upload source fails', async () => {
    const source = new Readable({ read() {} });
    const cause = new Error('The disk is gone');
    let ending;
    const { url } = await serveFor(adapter, (request) => {
      request.once('data', () => source.destroy(cause)).on('error', () => {});
      request.on('close', () => (ending = request.aborted));
    });
    source.push('a');
    expect((await failureOf(client.post(url, source))).cause).toBe(cause);
    await soon(() => expect(ending).toBe(true));
  });

  it('the connection drops mid-body', async () => {
    const { url } = await serveFor(adapter, (request, response) => {
      response.writeHead(201, { 'x-mark': 'a' }).write('part');
      setTimeout(() => (request.stream?.session ?? request.socket).destroy(), 100);
    });
    const error = await failureOf(client.get(url));
    expect(error.response).toMatchObject({ status: 201, headers: { 'x-mark': 'a' } });
    const streamed = client.get(url, { responseType: 'stream' }).then(({ data }) => drain(data));
    expect((await failureOf(streamed)).code).toBe('ERR_BAD_RESPONSE');
  });

  it.each(['loop', 'pipeline'])('a %s leaves a streamed body that has backed up', async (reader) => {
    // The first size has all arrived by then, though it is more than is read ahead.
    for (const size of [140_000, 4_000_000]) {
      const { url } = await serveFor(adapter, (_request, response) => response.end(Buffer.alloc(size)));
      const { signal } = new AbortController();
      const { data } = await client.get(url, { responseType: 'stream', signal });
      const leave = () => sleep(200).then(() => Promise.reject(new Error('Enough')));
      const readOne = async () => {
        for await (const chunk of data) await leave(chunk);
      };
      const full = new Writable({ write: (_chunk, _encoding, done) => leave().catch(done) });
      expect((await failureOf(reader === 'loop' ? readOne() : pipeline(data, full))).message).toBe('Enough');
      await soon(() => expect(getEventListeners(signal, 'abort')).toEqual([]));
    }
  });

  it('hundreds of requests share one signal', async () => {
    const { url } = await serveFor(adapter, (request, response) => request.url === '/' && response.end());
    const warn = vi.spyOn(process, 'emitWarning');
    const controller = new AbortController();
    const { signal } = controller;
    const many = (path) => Array.from({ length: 200 }, () => client.get(url + path, { signal }));
    await Promise.all(many('/'));
    expect(getEventListeners(signal, 'abort')).toEqual([]);
    const failures = Promise.all(many('/never').map(failureOf));
    controller.abort(new Error('Enough'));
    for (const error of await failures) expect(error.cause).toBe(signal.reason);
    expect(getEventListeners(signal, 'abort')).toEqual([]);
    expect(warn).not.toHaveBeenCalled();
    warn.mockRestore();
  });

  it('the process exits after a success, and a timeout or cancel in each phase', async () => {
    const { port } = await serveRaw((socket) => socket.resume());
    const { url } = await serveFor(adapter, (request, response) => {
      if (request.url === '/') response.end();
      if (request.url === '/body') response.write('a');
    });
    const program = `
      import rezo from 'rezo';
      const client = rezo.create({ adapter: '${adapter}' });
      await client.get('${url}', { timeout: 60000 });
      const silent = 'https://127.0.0.1:${port}';
      const stalls = [[silent], ['${url}/head'], ['${url}/body'],
        ...['http', 'https', 'socks5'].map((scheme) => [silent, scheme + '://127.0.0.1:${port}'])];
      const calls = stalls.flatMap(([url, proxy]) =>
        [{ timeout: 400 }, { signal: AbortSignal.timeout(400) }].map((end) => client.get(url, { proxy, ...end })));
      const results = await Promise.allSettled(calls);
      console.log(results.filter(({ reason }) => reason).length);
      setTimeout(() => console.log('held by', process.getActiveResourcesInfo()), 3000).unref();`;
    expect(await outputOf(runProgram(program))).toBe('12');
  });
});

describe.each(http1Wires)('HTTP/1.1 connections on %s', (adapter) => {
  const client = rezo.create({ adapter });

  it.each([false, true])('the server answers 413 mid-upload and hangs up (TLS: %s)', async (tls) => {
    const refuse = (request, response) =>
      response.writeHead(413, { 'content-length': 3 }).end('big', () => request.socket.destroy());
    const { url } = await serve(refuse, { tls, readBody: false });
    // In another process, so that the server can hang up between two writes.
    const program = `
      import https from 'node:https';
      import { Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
      import rezo from 'rezo';
      const httpsAgent = new https.Agent({ ca: ${JSON.stringify(certificates.ca)} });
      const bytes = Buffer.alloc(8 << 20);
      const seen = new Set();
      const sources = [];
      for (let round = 0; round < 12; round++) {
        const form = new FormData();
        form.append('file', new Blob([bytes]));
        const source = new Readable({ read() { this.push(bytes.subarray(0, 16384)); } });
        sources.push(source);
        for (const body of [bytes, source, form]) {
          const error = await rezo.post('${url}', body, { adapter: '${adapter}', httpsAgent }).catch((e) => e);
          seen.add(error.status ? error.status + ' ' + error.response.data : error.suggestion);
        }
      }
      process.on('exit', () => console.log(JSON.stringify([sources.every((source) => source.destroyed), ...seen])));`;
    const [allDestroyed, ...endings] = JSON.parse(await outputOf(runProgram(program)));
    // curl gives up at its first failed write, with the answer unread. The error then says so.
    const allowed = adapter === 'curl' ? /^413 big$|may have refused the upload/ : /^413 big$/;
    expect(allDestroyed).toBe(true);
    expect(endings.filter((ending) => !allowed.test(ending))).toEqual([]);
  });

  it('the server answers 413 mid-upload and goes on reading', async () => {
    const refuse = (request, response) => (request.resume(), response.writeHead(413).end('big'));
    const { url } = await serve(refuse, { readBody: false });
    const source = new Readable({ read: () => setTimeout(() => source.push(Buffer.alloc(65_536)), 1) });
    expect(await failureOf(client.post(url, source))).toMatchObject({
      status: 413,
      response: { data: 'big' },
    });
    await soon(() => expect(source.destroyed).toBe(true));
  });

  it('a hang-up in mid-upload without an answer is a network error', async () => {
    const { url } = await serveRaw((socket) => socket.once('data', () => socket.resetAndDestroy()));
    expect((await failureOf(client.post(url, Buffer.alloc(8 << 20)))).isNetworkError).toBe(true);
  });

  it.each([0, 50])('a body of undeclared length is reset after %d ms', async (delay) => {
    const { url } = await serveRaw((socket) =>
      socket.once('data', (request) => {
        const end = () => (request.includes('/whole') ? socket.end() : socket.resetAndDestroy());
        socket.write('HTTP/1.1 200 OK\r\n\r\npart', () => (delay ? setTimeout(end, delay) : end()));
      }),
    );
    expect(await failureOf(client.get(url))).toMatchObject({ code: 'ERR_BAD_RESPONSE', status: 200 });
    await failureOf(client.get(url, { responseType: 'stream' }).then(({ data }) => drain(data)));
    expect((await client.get(`${url}/whole`)).data).toBe('part');
  });
});

it('a SOCKS handshake that outlasts its own limit is a timeout', async () => {
  const silent = await serveSilence();
  vi.useFakeTimers({ toFake: ['setTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const failure = failureOf(
    rezo.get('http://127.0.0.1:1234', { proxy: `socks5://127.0.0.1:${silent.port}` }),
  );
  await silent.reached;
  vi.advanceTimersByTime(30_000);
  expect(await failure).toMatchObject({ isTimeout: true, isProxyError: true, phase: 'proxy' });
});

it('a timeout does not take fetch past a global dispatcher that has settings', async () => {
  const { url } = await serve((_request, response) => response.end('ok'), { tls: true });
  const program = `
    import https from 'node:https';
    import rezo from 'rezo';
    const ca = (https.globalAgent.options.ca = ${JSON.stringify(certificates.ca)});
    const get = () => rezo.get('${url}', { adapter: 'fetch', timeout: 9000 });
    console.log((await get().catch((error) => error)).isTlsError);
    const key = [2, 1].map((n) => Symbol.for('undici.globalDispatcher.' + n)).find((each) => globalThis[each]);
    globalThis[key] = new globalThis[key].constructor({ connect: { ca } });
    console.log((await get()).data);`;
  expect(await outputOf(runProgram(program))).toBe('true\nok');
});

describe.each(http1Wires)('a chunked body on %s', (adapter) => {
  it.each(['keep-alive', 'close'])(
    'that lacks its last chunk rejects, with Connection: %s',
    async (connection) => {
      const head = `HTTP/1.1 200 OK\r\nConnection: ${connection}\r\nTransfer-Encoding: chunked\r\n\r\n`;
      const { url } = await serveRaw((socket) =>
        socket.once('data', () => socket.end(`${head}4\r\npart\r\n`)),
      );
      expect(await failureOf(rezo.get(url, { adapter }))).toMatchObject({
        code: 'ERR_BAD_RESPONSE',
        status: 200,
      });
    },
  );
});

it('a body that has arrived, but is abandoned before it is read, is not cached as a shorter one', async () => {
  const head = 'HTTP/1.1 200 OK\r\nCache-Control: max-age=60\r\nTransfer-Encoding: chunked\r\n\r\n';
  const { url } = await serveRaw((socket) =>
    socket.on('data', () => socket.write(`${head}4\r\nbody\r\n0\r\n\r\n`)),
  );
  // The abort falls at each step between the reply's arrival and the end of its reading.
  for (let steps = 0; steps < 30; steps++) {
    const client = rezo.create({ cache: true });
    const controller = new AbortController();
    const abortLater = async () => {
      for (let step = 0; step < steps; step++) await null;
      controller.abort();
    };
    subscribe('http.client.response.finish', abortLater);
    await client.get(url, { signal: controller.signal }).catch(() => {});
    unsubscribe('http.client.response.finish', abortLater);
    await sleep(2);
    expect((await client.get(url)).data).toBe('body');
  }
});

it('a loop that leaves a streamed body spares a caller who shares it through the cache', async () => {
  const server = await serve((_request, response) => {
    response.writeHead(200, { 'cache-control': 'max-age=60', 'content-length': 2 }).write('a');
    setTimeout(() => response.end('b'), 300);
  });
  const client = rezo.create({ cache: true });
  const [leaving, staying] = [client(server.url, { responseType: 'stream' }), client(server.url)];
  for await (const chunk of (await leaving).data) if (chunk) break;
  expect([(await staying).data, server.requests.length]).toEqual(['ab', 1]);
});
