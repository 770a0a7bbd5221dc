import { getEventListeners, once } from 'node:events';
import { createReadStream, openAsBlob, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import FormData from 'form-data';
import rezo from 'rezo';
import { describe, expect, it, vi } from 'vitest';
import { adapters } from '../support/adapters';
import { failureOf } from '../support/failure';
import { temporaryFolder } from '../support/folder';
import { outputOf, runProgram } from '../support/program';
import { serveRaw } from '../support/server';
import { soon } from '../support/soon';
import { serveFor, wires } from '../support/wires';

const slowly = (value) => sleep(50, value);
const refuse = () => Promise.reject(new Error('No'));

function stalled() {
  const source = new PassThrough();
  source.write('part');
  return source;
}

function formOf(...parts) {
  const form = new FormData();
  for (const part of parts) form.append('part', part);
  return form;
}

describe.each(wires)('upload sources on %s', (adapter) => {
  const client = rezo.create({ adapter });
  async function echo() {
    const whole = [];
    const { url } = await serveFor(adapter, (request, response) => {
      let text = '';
      request.on('error', () => {}).on('data', (chunk) => (text += chunk));
      request.on('end', () => {
        if (request.aborted) return;
        whole.push(text);
        setTimeout(() => response.end(text), request.url === '/slow' ? 100 : 0);
      });
    });
    return { url, whole };
  }

  it.each(['the queue', 'a hook', 'an interceptor'])(
    'a source fails while the call waits for %s',
    async (wait) => {
      const { url } = await echo();
      const own = rezo.create({ adapter, queue: { concurrency: 1 } });
      if (wait === 'a hook') own.defaults.hooks = { beforeRequest: [() => slowly()] };
      if (wait === 'an interceptor') own.interceptors.request.use(slowly);
      const missing = () => createReadStream(join(temporaryFolder(), 'missing'));
      const first = own.get(`${url}/slow`);
      const calls = [
        own.put(url, missing()),
        own.put(url, formOf(missing())),
        own.postForm(url, { a: [missing()] }),
      ];
      const errors = await Promise.all(calls.map(failureOf));
      expect(errors.map(({ code }) => code)).toEqual(['ENOENT', 'ENOENT', 'ENOENT']);
      await first;
    },
  );

  it('a part of a form is destroyed, or was already read', async () => {
    const { url, whole } = await echo();
    const [dying, waiting, used] = [stalled(), stalled(), Readable.from(['a'])];
    setTimeout(() => dying.destroy(), 100);
    expect(await failureOf(client.postForm(url, { dying, waiting }))).toMatchObject({
      code: 'ERR_BAD_REQUEST',
      message: expect.stringContaining('destroyed before its end'),
    });
    await soon(() => expect(waiting.destroyed).toBe(true));
    await used.toArray();
    expect((await failureOf(client.post(url, formOf(used)))).message).toContain('already been read');
    expect(whole).toEqual([]);
  });

  it('a part that another reader drains after it was appended is still sent', async () => {
    const part = Readable.from([Buffer.from('kept')]);
    const form = formOf(part);
    await once(part.resume(), 'close');
    expect((await client.post((await echo()).url, form)).data).toContain('kept');
  });

  it('sources that are nested in a form are watched too', async () => {
    const { url } = await echo();
    const own = rezo.create({ adapter });
    own.interceptors.request.use(slowly);
    const file = createReadStream(join(temporaryFolder(), 'missing'));
    expect((await failureOf(own.postForm(url, { user: { files: [file] } }))).code).toBe('ENOENT');
    const [dying, waiting] = [stalled(), stalled()];
    setTimeout(() => dying.destroy(), 100);
    const outer = formOf();
    outer.append('inner', formOf(dying, waiting));
    expect((await failureOf(client.post(url, outer))).code).toBe('ERR_BAD_REQUEST');
    await soon(() => expect(waiting.destroyed).toBe(true));
  });

  it('a stream that the program also listens to loses nothing while the call waits', async () => {
    const { url } = await echo();
    const hooks = { beforeRequest: [() => slowly()] };
    let counted = 0;
    const source = Readable.from(['a', 'b', 'c']).on('data', () => counted++);
    expect([(await client.put(url, source, { hooks })).data, counted]).toEqual(['abc', 3]);

    const resumed = stalled().resume();
    const failure = failureOf(client.put(url, resumed, { hooks }));
    resumed.resume();
    expect((await failure).message).toContain('already been read');
  });

  it('a forward that fails leaves the request to its other readers', async () => {
    const mirror = await serveRaw((socket) => socket.once('data', () => socket.resetAndDestroy()));
    const source = stalled();
    const { url } = await serveFor('http', (request, response) => {
      request.pipe(response);
      client.post(mirror.url, request, { timeout: 1000 }).catch(() => source.end('rest'));
    });
    expect((await rezo.post(url, source)).data).toBe('partrest');
  });

  it('a decoded response is forwarded whole as a part', async () => {
    const text = 'word '.repeat(5000);
    const packed = gzipSync(text);
    const origin = await serveFor('http', (_request, response) =>
      response.writeHead(200, { 'content-encoding': 'gzip', 'content-length': packed.length }).end(packed),
    );
    const { data: part } = await rezo.get(origin.url, { responseType: 'stream' });
    expect((await client.post((await echo()).url, formOf(part))).data).toContain(text);
  });

  it('a stream or a form that outruns its length is never a whole request', async () => {
    const { url, whole } = await echo();
    const headers = { 'Content-Length': 5 };
    const tooLong = client.put(url, Readable.from(['12345', '678']), { headers });
    expect((await failureOf(tooLong)).message).toContain('longer than its Content-Length');
    const form = formOf();
    form.append('part', Readable.from([Buffer.from('12')]), { knownLength: 5 });
    expect((await failureOf(client.put(url, form))).message).toContain('shorter than its Content-Length');
    expect(whole).toEqual([]);
  });

  it('a web stream that was already read is not sent as an empty body', async () => {
    const { url, whole } = await echo();
    const used = new Blob(['abc']).stream();
    for await (const chunk of used) void chunk;
    expect((await failureOf(client.put(url, used))).code).toBe('ERR_BAD_REQUEST');
    expect(whole).toEqual([]);
    expect((await client.put(url, new Blob([]).stream())).data).toBe('');
  });

  it('a hook can wrap a web stream, though retry is on', async () => {
    const wrap = (config) => void (config.data = config.data.pipeThrough(new TransformStream()));
    const config = { retry: 1, hooks: { beforeRequest: [wrap] } };
    expect((await client.put((await echo()).url, new Blob(['abc']).stream(), config)).data).toBe('abc');
  });

  it.each(
    Object.entries({
      'an abort': { signal: AbortSignal.abort() },
      'a bad option': { retry: '3' },
      'a token': { bearer: { token: refuse } },
      'a hook': { hooks: { beforeRequest: [refuse] } },
      'a timeout': { timeout: 100 },
    }),
  )('a call that fails through %s closes its sources', async (_name, config) => {
    const { url } = await echo();
    const sources = [stalled(), stalled(), stalled()];
    const cancel = vi.fn();
    await failureOf(client.put(url, sources[0], config));
    await failureOf(client.putForm(url, { a: sources[1], b: sources[2] }, config));
    await failureOf(client.put(url, new ReadableStream({ cancel }), config));
    await soon(() => expect(sources.map(({ destroyed }) => destroyed)).toEqual([true, true, true]));
    await soon(() => expect(cancel).toHaveBeenCalledOnce());
  });

  it('a Blob whose file is gone, or a chunk that is no bytes, is a bad request', async () => {
    const { url } = await echo();
    const file = join(temporaryFolder(), 'file');
    writeFileSync(file, 'abc');
    const blob = await openAsBlob(file);
    rmSync(file);
    for (const body of [blob, Readable.from([5])])
      expect(await failureOf(client.put(url, body))).toMatchObject({
        code: 'ERR_BAD_REQUEST',
        isRetryable: false,
      });
  });

  // Node reports the size modulo 4 GiB. The files are sparse, and only their start is read.
  it.for([0, 100, 65_536])('a Blob of 4 GiB and %i bytes is never stored cut', async (rest, { skip }) => {
    // Deno would read the whole file into memory.
    if (process.versions.deno) skip();
    const file = join(temporaryFolder(), 'file');
    writeFileSync(file, '');
    truncateSync(file, 2 ** 32 + rest);
    const blob = await openAsBlob(file);
    if (blob.size !== rest) skip();
    const { url, whole } = await echo();
    const form = new globalThis.FormData();
    form.append('file', blob);
    const put = (init) =>
      client.fetch(url, { method: 'PUT', ...init }).catch(({ cause }) => Promise.reject(cause));
    for (const send of [
      () => client.put(url, blob),
      () => client.put(url, blob, { onUploadProgress() {} }),
      () => client.put(url, blob, { env: { fetch: (request) => fetch(request) } }),
      () => client.put(url, form),
      () => client.putForm(url, { blob }),
      () => client.upload(url, blob),
      () => put({ body: blob }),
      () => put({ body: blob, headers: { 'Content-Type': 'video/mp4' } }),
      () => put({ body: form }),
    ])
      expect(await failureOf(send()), String(send)).toMatchObject({
        code: 'ERR_BAD_REQUEST',
        message: expect.stringContaining('more bytes than its size'),
      });
    await client.put(url, new Blob([]));
    expect(whole).toEqual(['']);
  });

  it('a wrong Content-Length neither hangs nor cuts the body', async () => {
    const { url } = await echo();
    const send = (length) =>
      client.put(url, 'café', { headers: { 'Content-Length': length } }).then(
        ({ data }) => data,
        ({ code }) => code,
      );
    // fetch measures the body itself.
    const expected =
      adapter === 'fetch'
        ? Array(4).fill('café')
        : ['ERR_BAD_REQUEST', 'ERR_BAD_REQUEST', 'café', 'ERR_BAD_REQUEST'];
    expect(await Promise.all([0, 4, 5, 6].map(send))).toEqual(expected);
  });
});

describe.each(wires.filter((adapter) => adapter !== 'curl'))('after an early 200 on %s', (adapter) => {
  const early = () =>
    serveFor(adapter, (request, response) => {
      request.on('error', () => {}).resume();
      // Node's own `end` would close an HTTP/2 stream.
      (request.stream ? (response.flushHeaders(), request.stream) : response).end('early');
    });

  it.each(['signal', 'timeout', 'total'])('a stalled upload still obeys its %s', async (limit) => {
    const controller = new AbortController();
    const { signal } = controller;
    const config = { timeout: { timeout: 1000 }, total: { timeouts: { total: 1000 } } }[limit];
    const source = stalled();
    expect((await rezo.put((await early()).url, source, { adapter, signal, ...config })).data).toBe('early');
    if (limit === 'signal') controller.abort();
    await soon(() => expect(source.destroyed).toBe(true));
    expect(getEventListeners(signal, 'abort')).toEqual([]);
  });
});

describe.each(adapters)('an upload on %s that is accepted early', (adapter) => {
  const OK = '200 OK\r\nContent-Length: 0\r\n\r\n';
  async function serveEarly(answer = OK, { reads = true } = {}) {
    const seen = { text: '', isClosed: false };
    let hangUp;
    const { url } = await serveRaw((socket) => {
      hangUp = () => socket.destroy();
      socket.once('data', () => {
        socket.write(`HTTP/1.1 ${answer}`);
        if (!reads) socket.pause();
      });
      socket.on('data', (chunk) => (seen.text += chunk)).on('close', () => (seen.isClosed = true));
    });
    return { url, seen, hangUp: () => hangUp() };
  }

  it.each([
    ['no body', OK],
    ['a body', '202 Accepted\r\nContent-Length: 2\r\n\r\nok'],
    ['a 204', '204 No Content\r\n\r\n'],
    ['Connection: close', '200 OK\r\nConnection: close\r\nContent-Length: 2\r\n\r\nok'],
  ])('goes on after %s, and then lets go of its signal', async (_name, answer) => {
    const { url, seen } = await serveEarly(answer);
    const { signal } = new AbortController();
    const source = stalled();
    await rezo.put(url, source, { adapter, signal, timeouts: { total: 60_000 } });
    source.end('rest');
    await soon(() => expect(seen.text).toMatch(/part.*rest\r\n0\r\n\r\n$/s));
    await soon(() => expect(getEventListeners(signal, 'abort')).toEqual([]));
  });

  it('ends its connection afterwards if the server asked for that', async () => {
    const { url, seen } = await serveEarly('204 No Content\r\nConnection: close\r\n\r\n');
    const source = stalled();
    await rezo.put(url, source, { adapter });
    await sleep(20);
    source.end('rest');
    await soon(
      () => expect(seen).toMatchObject({ text: expect.stringMatching(/rest\r\n0\r\n\r\n$/), isClosed: true }),
      2000,
    );
  });

  it.each(['its source fails', 'it is aborted'])('is never whole if %s', async (ending) => {
    const { url, seen } = await serveEarly();
    const controller = new AbortController();
    const source = stalled();
    await rezo.put(url, source, { adapter, signal: controller.signal });
    if (ending === 'it is aborted') controller.abort();
    else source.destroy(new Error('No'));
    await soon(() => expect(seen.isClosed).toBe(true));
    expect(seen.text).toMatch(/part\r\n$/);
  });

  it.each([false, true])('lets go of its source when the server hangs up (retry: %s)', async (retry) => {
    const { url, hangUp } = await serveEarly();
    const { signal } = new AbortController();
    const source = stalled();
    await rezo.put(url, source, { adapter, signal, retry });
    hangUp();
    await soon(() => expect(source.destroyed).toBe(true));
    await soon(() => expect(getEventListeners(signal, 'abort')).toEqual([]));
  });

  it('keeps an unread answer when the server hangs up', async () => {
    const { url, hangUp } = await serveEarly('200 OK\r\nContent-Length: 2\r\n\r\nok');
    const source = stalled();
    const { data } = await rezo.put(url, source, { adapter, responseType: 'stream' });
    hangUp();
    await sleep(50);
    expect(await text(data)).toBe('ok');
    await soon(() => expect(source.destroyed).toBe(true));
  });

  it('obeys its timeout when the server reads no more of its bytes', async () => {
    const { url } = await serveEarly(OK, { reads: false });
    const program = `
      import rezo from 'rezo';
      const config = { adapter: '${adapter}', timeouts: { total: 2000 } };
      console.log((await rezo.put('${url}', Buffer.alloc(32 << 20), config)).status);`;
    expect(await outputOf(runProgram(program))).toBe('200');
  });
});

it('a stream that gives all its Content-Length is answered, though it never ends', async () => {
  const { url } = await serveFor('http', (request, response) => request.pipe(response));
  const config = { headers: { 'Content-Length': 4 }, timeouts: { idle: 1000 } };
  expect((await rezo.put(url, stalled(), config)).data).toBe('part');
});

it('a source that fails on fetch over HTTP/2 resets its stream', async () => {
  let ending;
  const source = stalled();
  const { url } = await serveFor('http2', (request) => {
    request.once('data', () => source.destroy(new Error('No'))).on('error', () => {});
    request.on('end', () => (ending ??= request.aborted ? 'reset' : 'whole'));
    request.on('close', () => (ending ??= 'reset'));
  });
  await failureOf(rezo.post(url, source, { adapter: 'fetch', httpVersion: 2 }));
  await soon(() => expect(ending).toBe('reset'));
});
