import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { build } from 'esbuild';
import rezo from 'rezo';
import client from 'rezo/adapters/undici';
import { Agent, getGlobalDispatcher, MockAgent, Pool, setGlobalDispatcher } from 'undici';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { failureOf } from '../support/failure';
import { temporaryFolder } from '../support/folder';
import { outputOf, projectRoot, runCommand, runProgram } from '../support/program';
import { closedPort, serve, serveRaw } from '../support/server';

function useDispatcher(dispatcher) {
  const before = getGlobalDispatcher();
  setGlobalDispatcher(dispatcher);
  onTestFinished(() => setGlobalDispatcher(before));
  return dispatcher;
}

const replying = (text: string) =>
  serveRaw((socket) => socket.once('data', () => socket.end(text, 'latin1')));
const CHUNKED = 'HTTP/1.1 200 OK\r\nConnection: close\r\nTransfer-Encoding: chunked\r\n\r\n1\r\na\r\n';

describe('the global dispatcher', () => {
  test.each([{}, { timeout: 9000 }])('may be a MockAgent, with %j', async (config) => {
    const origin = `http://127.0.0.1:${await closedPort()}`;
    const mock = useDispatcher(new MockAgent());
    mock.disableNetConnect();
    mock
      .get(origin)
      .intercept({ path: '/items', method: 'POST', body: (body) => String(body) === '{"a":1}' })
      .reply(201, { id: 7 }, { headers: { 'Set-Cookie': ['a=1', 'b=2'] } });
    const { status, data, headers } = await client.post(`${origin}/items`, { a: 1 }, config);
    expect([status, data, headers['set-cookie']]).toEqual([201, { id: 7 }, ['a=1', 'b=2']]);
  });

  test('carries streamed uploads too when it has settings', async () => {
    const { url } = await serve((request, response) => response.end(request.body));
    const dispatch = vi.spyOn(useDispatcher(new Agent({ connections: 2 })), 'dispatch');
    expect((await client.post(url, Readable.from(['one ', 'two']))).data).toBe('one two');
    const broken = new Readable({ read: () => broken.destroy(new Error('The disk is gone')) });
    expect((await failureOf(client.post(url, broken))).message).toBe('The disk is gone');
    expect(dispatch).toHaveBeenCalledTimes(2);
  });

  test.each([
    [
      'has a factory of its own',
      (onUse) =>
        new Agent({
          factory: function defaultFactory(origin) {
            onUse();
            return new Pool(origin);
          },
        }),
    ],
    [
      'is a subclass',
      (onUse) =>
        new (class extends Agent {
          dispatch(options, handler) {
            onUse();
            return super.dispatch(options, handler);
          }
        })(),
    ],
  ])('is not bypassed for a timeout when it %s', async (_name, create) => {
    const { url } = await serve((_request, response) => response.end());
    const onUse = vi.fn();
    useDispatcher(create(onUse));
    await client.get(url, { timeout: 9000 });
    expect(onUse).toHaveBeenCalledOnce();
  });

  test.each([
    ["is the one that Node's fetch installed", `await fetch('data:,');`],
    [
      "is driven with undici 8's style of handler",
      `(await import('undici')).default.Dispatcher1Wrapper = class {};`,
    ],
  ])('%s', async (_name, setup) => {
    const { url } = await serve((_request, response) => response.end(Buffer.alloc(3_000_000, 'a')));
    const cut = await replying(CHUNKED);
    const program = `
      import rezo from 'rezo/adapters/undici';
      ${setup}
      const { data } = await rezo.get('${url}', { responseType: 'stream' });
      await new Promise((resolve) => setTimeout(resolve, 100));
      const error = await rezo.get('${cut.url}').catch((error) => error);
      console.log(Buffer.concat(await data.toArray()).length, error.code);`;
    const { code } = await failureOf(rezo.get(cut.url, { adapter: 'http' }));
    expect(await outputOf(runProgram(program))).toBe(`3000000 ${code}`);
  });
});

describe('as on the http adapter', () => {
  test('response headers are Latin-1, and repeated ones are joined', async () => {
    const fields = ['X-Name: caf\xe9\xa0 ', 'X-A: 1', 'x-a: 2', 'ETag: 1', 'ETag: 2', 'Set-Cookie: a=1'];
    fields.push('Cookie: a', 'Cookie: b', 'X-Empty:', 'Connection: close', 'Content-Length: 0');
    const { url } = await replying(`HTTP/1.1 200 OK\r\n${fields.join('\r\n')}\r\n\r\n`);
    const { headers } = await client.get(url);
    expect(headers['x-a']).toBe('1, 2');
    expect({ ...headers }).toEqual({ ...(await rezo.get(url, { adapter: 'http' })).headers });
  });

  test.each([
    ['no reply', ''],
    ['a reply that is not HTTP', 'nonsense\r\n\r\n'],
    ['a short body', 'HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\na'],
    ['a short body before a close', 'HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 9\r\n\r\na'],
    ['no last chunk', CHUNKED],
    ['half a chunk', `${CHUNKED}9\r\na`],
    ['a bad chunk size', `${CHUNKED}z\r\n`],
    ['a bad version', 'HTTP/7.7 200 OK\r\n\r\n'],
    ['a bad status', 'HTTP/1.1 2x0 OK\r\n\r\n'],
    ['a bad header name', 'HTTP/1.1 200 OK\r\nA(: 1\r\n\r\n'],
    ['a bad length', 'HTTP/1.1 200 OK\r\nContent-Length: x\r\n\r\n'],
  ])('%s has the same code', async (_name, reply) => {
    const { url } = await replying(reply);
    const { code } = await failureOf(rezo.get(url, { adapter: 'http' }));
    expect((await failureOf(client.get(url))).code).toBe(code);
  });

  test('a header that undici refuses is still sent', async () => {
    const { url } = await serve((request, response) => response.end(request.headers.expect));
    expect((await client.post(url, 'a', { headers: { Expect: '100-continue' } })).data).toBe('100-continue');
  });

  test('an unread stream holds the server back', async () => {
    let finished = false;
    const { url } = await serve((_request, response) =>
      response.end(Buffer.alloc(64 << 20), () => (finished = true)),
    );
    const { data } = await client.get(url, { responseType: 'stream' });
    await sleep(300);
    expect(finished).toBe(false);
    let length = 0;
    for await (const chunk of data) length += chunk.length;
    expect(length).toBe(64 << 20);
  });
});

test('a 100 Continue that was not asked for is named', async () => {
  const { url } = await replying('HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 204 No Content\r\n\r\n');
  expect(await failureOf(client.get(url))).toMatchObject({
    code: 'ERR_BAD_RESPONSE',
    message: expect.stringContaining('100 Continue'),
  });
});

test('without the package, the default import bundles, and the adapter gives the install command', async () => {
  const folder = temporaryFolder();
  cpSync(join(projectRoot, 'dist'), join(folder, 'dist'), { recursive: true });
  writeFileSync(
    join(folder, 'main.cjs'),
    `require('./dist/index.cjs').get('http://127.0.0.1:${await closedPort()}', { adapter: 'undici' })
      .catch((error) => console.log(error.code, error.message));`,
  );
  const { dependencies } = await import('../../package.json');
  const outfile = join(folder, 'bundle.cjs');
  // The only package that loads on import.
  const redirects = 'node_modules/follow-redirects';
  cpSync(join(projectRoot, redirects), join(folder, redirects), { recursive: true, dereference: true });
  await build({
    entryPoints: [join(folder, 'main.cjs')],
    outfile,
    bundle: true,
    platform: 'node',
    external: Object.keys(dependencies),
  });
  const output = await outputOf(runCommand(process.execPath, [outfile], { env: { NODE_PATH: undefined } }));
  expect(output).toMatch(/^ERR_NOT_SUPPORT .*npm install undici/);
});
