import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { Readable, Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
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
