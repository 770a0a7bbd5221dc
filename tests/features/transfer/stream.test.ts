import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { Readable, Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { finished, pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import FormData from 'form-data';
import rezo from 'rezo';
import { expect, test } from 'vitest';
import { runProgram } from '../../support/program';
import { serve } from '../../support/server';

const BODY = randomBytes(500_000);
const site = () =>
  serve((request, response) => {
    if (request.url === '/moved') response.writeHead(302, { location: '/' }).end();
    else if (request.url === '/missing') response.writeHead(404).end('{"why":"gone"}');
    else if (request.url === '/cut') response.write(BODY, () => response.socket!.end());
    else response.end(BODY);
  });
const sink = (chunks: Buffer[] = []) =>
  new Writable({ write: (chunk, _encoding, done) => (chunks.push(chunk), void setImmediate(done)) });

test('emits its events in order', async () => {
  const stream = rezo.stream(`${(await site()).url}/moved`);
  const seen = new Set();
  const names = ['start', 'redirect', 'headers', 'progress', 'data', 'finish'] as const;
  for (const name of names) stream.on(name, () => seen.add(name));
  await stream;
  expect([...seen]).toEqual(names);
});

test.each(['http', 'fetch'] as const)('loses nothing for a reader who comes late, on %s', async (adapter) => {
  const { url } = await site();
  const [piped, awaited] = [rezo.stream(url, { adapter }), rezo.stream(url, { adapter })];
  await awaited;
  await sleep(30);
  const chunks: Buffer[] = [];
  await pipeline(piped, sink(chunks));
  expect([Buffer.concat(chunks).equals(BODY), (await buffer(awaited)).equals(BODY)]).toEqual([true, true]);
});

test('reads no faster than its reader, and leaving the loop closes the connection', async () => {
  let sent = 0;
  let closed;
  const server = await serve((_request, response) => {
    closed = once(response, 'close');
    Readable.from(
      (function* () {
        for (; sent < 400; sent++) yield BODY;
      })(),
    ).pipe(response);
  });
  for await (const _chunk of rezo.stream(server.url)) {
    await sleep(300);
    break;
  }
  await closed;
  expect(sent).toBeLessThan(200);
});

test('a failure reaches a pipeline, a loop and an await', async () => {
  const { url } = await site();
  await expect(pipeline(rezo.stream(`${url}/cut`), sink())).rejects.toThrow('aborted');
  await expect(buffer(rezo.stream(`${url}/cut`))).rejects.toThrow('aborted');
  await expect(rezo.stream(`${url}/missing`)).rejects.toMatchObject({ response: { data: { why: 'gone' } } });
});

test('a failure is unhandled only when nobody listens', async () => {
  const call = `import rezo from 'rezo'; rezo.stream('${(await site()).url}/missing')`;
  const [heard, unheard] = await Promise.all([
    runProgram(`${call}.on('error', (error) => console.log(error.status))`),
    runProgram(call),
  ]);
  expect([heard.code, heard.stdout.trim()]).toEqual([0, '404']);
  expect(unheard).toMatchObject({ code: 1, stderr: expect.stringContaining('404') });
});

const readers = {
  toWeb: (stream) => buffer(Readable.toWeb(stream) as never),
  Response: async (stream) => Buffer.from(await new Response(stream).arrayBuffer()),
  map: async (stream) => Buffer.concat(await stream.map((chunk) => chunk).toArray()),
  setEncoding: async (stream) => Buffer.from((await stream.setEncoding('hex').toArray()).join(''), 'hex'),
  async 'read(size) and finished'(stream) {
    const chunks: Buffer[] = [];
    stream.on('readable', () => {
      for (let chunk; (chunk = stream.read(70_001));) chunks.push(chunk);
    });
    await finished(stream);
    return Buffer.concat(chunks);
  },
  async 'a slow listener and await'(stream) {
    const chunks: Buffer[] = [];
    await stream.on('data', (chunk) => {
      chunks.push(chunk);
      stream.pause();
      setTimeout(() => stream.resume(), 2);
    });
    return Buffer.concat(chunks);
  },
  async 'a request body'(stream) {
    const server = await serve((_request, response) => response.end());
    await rezo.put(server.url, stream);
    return server.requests[0].body;
  },
  postMultipart: (stream) => filePart((url) => rezo.postMultipart(url, { a: '1', file: stream })),
  'form-data'(stream) {
    const form = new FormData();
    form.append('file', stream);
    return filePart((url) => rezo.post(url, form));
  },
};

async function filePart(send: (url: string) => Promise<unknown>) {
  const server = await serve((_request, response) => response.end());
  await send(server.url);
  const [{ body, headers }] = server.requests;
  const form = await new Response(body, { headers: { 'content-type': headers['content-type']! } }).formData();
  const file = form.get('file') as File;
  expect([file.name, file.type]).toEqual(['a b.png', 'image/png']);
  return Buffer.from(await file.arrayBuffer());
}

test.each(Object.keys(readers))('is a Readable for %s, which also hears of a failure', async (name) => {
  const { url } = await site();
  for (const adapter of ['http', 'fetch'] as const) {
    const stream = rezo.stream(`${url}/a%20b.png?v=1`, { adapter });
    expect(stream).toBeInstanceOf(Readable);
    expect((await readers[name](stream)).equals(BODY)).toBe(true);
    expect((await stream).status).toBe(200);
  }
  await expect(readers[name](rezo.stream(`${url}/cut`))).rejects.toThrow('aborted');
  await expect(readers[name](rezo.stream(`${url}/missing`))).rejects.toThrow('404');
});

test('the last events come before an await goes on, and a late listener hears of a failure', async () => {
  const { url } = await site();
  const seen: string[] = [];
  const watch = (stream) =>
    ['end', 'error', 'close', 'finish'].reduce((each, name) => each.on(name, () => seen.push(name)), stream);
  await watch(rezo.stream(url).resume());
  const failed = watch(rezo.stream(`${url}/missing`));
  await failed.catch(() => seen.push('caught'));
  expect(seen).toEqual(['end', 'close', 'finish', 'error', 'close', 'caught']);
  expect(await new Promise((resolve) => failed.on('error', resolve))).toHaveProperty('status', 404);
});

test('a listener that throws fails it, and cancel ends a body that has arrived', async () => {
  const { url } = await site();
  const throwing = rezo.stream(url).on('data', () => JSON.parse('{'));
  await expect(throwing).rejects.toThrow(SyntaxError);
  const arrived = rezo.stream(url);
  await arrived;
  arrived.cancel();
  await expect(buffer(arrived)).rejects.toHaveProperty('code', 'ERR_CANCELED');
});

test.each(['a web stream', 'a destination'])('%s holds it back, and closes it by leaving', async (kind) => {
  let sent = 0;
  let closed;
  const { url } = await serve((_request, response) => {
    closed = once(response, 'close');
    Readable.from(Array(400).fill(BODY))
      .on('data', () => sent++)
      .pipe(response);
  });
  const stream = rezo.stream(url);
  const reader = kind === 'a web stream' ? Readable.toWeb(stream) : stream.pipe(new Writable({ write() {} }));
  await once(stream, 'headers');
  await sleep(300);
  expect(sent).toBeLessThan(200);
  await ('cancel' in reader ? reader.cancel() : reader.destroy());
  await closed;
  await expect(stream).rejects.toHaveProperty('code', 'ERR_CANCELED');
});
