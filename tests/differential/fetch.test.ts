import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import rezo from 'rezo';
import { Agent } from 'undici';
import { describe, expect, onTestFinished, test } from 'vitest';
import { adapters } from '../support/adapters';
import { runProgram } from '../support/program';
import { closedPort, serve } from '../support/server';

// Each program runs on Node's fetch and on `client.fetch`. What it returns or throws, and what the servers
// receive, must be the same. docs/guides/fetch.md lists the differences that are meant.

type Program = (fetch: typeof globalThis.fetch, url: string, other: string) => Promise<unknown>;

/** These name the client, or belong to the connection. */
const OWN_HEADERS = /^(user-agent|accept-language|sec-fetch-mode|connection|keep-alive|date)$/;

function answer(request, response) {
  const { pathname, searchParams } = new URL(request.url, 'http://localhost');
  const to = searchParams.get('to');
  if (/^\/\d+$/.test(pathname)) {
    const status = Number(pathname.slice(1));
    return response
      .writeHead(status, 'Some Text', to ? { location: to } : {})
      .end(status === 205 ? '' : 'status');
  }
  if (pathname === '/gzip') return response.setHeader('content-encoding', 'gzip').end(gzipSync('unpacked'));
  if (pathname === '/stall') return response.writeHead(Number(to ?? 200)).write('start');
  if (pathname === '/silent') return;
  if (pathname === '/cut') return response.write('start', () => setTimeout(() => response.socket?.end(), 20));
  if (pathname === '/form')
    return response.setHeader('content-type', 'application/x-www-form-urlencoded').end('a=1');
  if (pathname === '/headers')
    response.setHeader('set-cookie', ['a=1', 'b=2']).setHeader('x-many', ['1', '2']).setHeader('x-empty', '');
  response.setHeader('content-type', 'text/plain; charset=latin1').end('hello');
}

async function describeResult(result: unknown) {
  if (!(result instanceof Response)) return result;
  const { status, statusText, ok, url, redirected, type, bodyUsed } = result;
  const headers = [...result.headers].filter(([name]) => !OWN_HEADERS.test(name));
  const body = result.body && (await result.text());
  return { status, statusText, ok, url, redirected, type, bodyUsed, headers, body };
}

function describeRequest({ method, url, headers, body }) {
  const boundary = /boundary=(.+)/.exec(headers['content-type'])?.[1];
  const kept = Object.entries(headers).filter(
    ([name]) =>
      !OWN_HEADERS.test(name) && name !== 'accept-encoding' && !(name === 'content-length' && boundary),
  );
  const takesGzip = headers['accept-encoding'].includes('gzip');
  const text = JSON.stringify([method, url, takesGzip, kept.toSorted(), body.toString('latin1').trimEnd()]);
  return boundary ? text.replaceAll(boundary, 'BOUNDARY') : text;
}

const send =
  (path: string, init?: RequestInit | (() => RequestInit)): Program =>
  (fetch, url) =>
    fetch(url + path, typeof init === 'function' ? init() : init);
const post = (body: () => unknown, more = {}) =>
  send('/', () => ({ method: 'POST', body: body(), ...more }) as RequestInit);
const streamOf = (text: string) => new Blob([text]).stream();
const hash = (algorithm: string, text = 'hello', encoding: 'base64' | 'base64url' = 'base64') =>
  `${algorithm}-${createHash(algorithm).update(text).digest(encoding)}`;
const each = <Value>(name: string, values: Value[], program: (value: Value) => Program) =>
  Object.fromEntries(values.map((value) => [`${name} ${JSON.stringify(value)}`, program(value)]));

function form() {
  const fields = new FormData();
  fields.set('a', 'é\n');
  fields.set('file', new Blob(['x'], { type: 'text/csv' }), 'a"b.csv');
  return fields;
}

const programs: Record<string, Program> = {
  ...each('URL', ['/a b?c=d e&f=[é]#g', '/a/../b', '/%zz'], (path) => send(path)),
  'a URL object': (fetch, url) => fetch(new URL(url)),
  'a relative URL': (fetch) => fetch('/a'),
  'a data URL': async (fetch) => (await fetch('data:text/plain;base64,YQ==')).text(),
  'an unknown scheme': (fetch) => fetch('nothing://127.0.0.1/'),
  'a closed port': async (fetch) => fetch(`http://127.0.0.1:${await closedPort()}`),
  'a null init': send('/', null as never),
  ...each('method', ['get', 'HEAD', 'post', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'TRACE', 'a b'], (method) =>
    send('/', { method }),
  ),

  'a text body': post(() => 'é'),
  'an empty body': post(() => ''),
  'an object body': post(() => ({ a: 1 })),
  'a slice of bytes': post(() => new Uint8Array([1, 2, 3, 4]).subarray(1, 3)),
  'an ArrayBuffer': post(() => new Uint8Array([1]).buffer),
  'search params': post(() => new URLSearchParams({ a: 'b c' })),
  'a Blob': post(() => new Blob(['a'], { type: 'text/csv' })),
  'a Blob without a type': post(() => new Blob(['a'])),
  'a Blob under another type': post(() => new Blob(['a'], { type: 'a/b' }), {
    headers: { 'content-type': 'c/d' },
  }),
  'a form': post(form),
  'a stream': post(() => streamOf('a'), { duplex: 'half' }),
  'a GET with a body': send('/', { body: 'a' }),

  ...each<HeadersInit>(
    'headers',
    [
      { 'X-A': ' padded ', Accept: 'a/b', 'X-Empty': '', 'X-Latin': 'é' },
      [
        ['a', '1'],
        ['A', '2'],
      ],
      { Link: '<a>', Query: 'b', Common: 'c', Get: 'd' },
      { Range: 'bytes=0-1' },
      { 'a b': 'c' },
      { a: 'b\nc' },
      { a: '日本' },
    ],
    (headers) => send('/', { headers }),
  ),
  ...each<RequestCache>('cache', ['no-store', 'reload', 'no-cache', 'force-cache'], (cache) =>
    send('/', { cache }),
  ),
  ...each<ReferrerPolicy>(
    'referrerPolicy',
    ['', 'origin', 'unsafe-url'],
    (referrerPolicy) => async (fetch, url, other) => {
      const init = { referrer: `${url}/from?a#b`, referrerPolicy };
      return [await (await fetch(url, init)).text(), await (await fetch(other, init)).text()];
    },
  ),

  'a Request': (fetch, url) => fetch(new Request(url, { method: 'PUT', body: 'a', headers: { a: 'b' } })),
  'a Request under init': (fetch, url) =>
    fetch(new Request(url, { method: 'PUT', body: 'a', headers: { a: 'b' } }), {
      method: 'POST',
      headers: { c: 'd' },
    }),
  'a Request of a stream': (fetch, url) =>
    fetch(new Request(url, { method: 'POST', body: streamOf('a'), duplex: 'half' } as RequestInit)),
  'a Request sent twice': async (fetch, url) => {
    const request = new Request(url, { method: 'POST', body: 'a' });
    await (await fetch(request)).text();
    return fetch(request);
  },
  'a Request through a 307': (fetch, url) =>
    fetch(new Request(`${url}/307?to=/`, { method: 'POST', body: 'a' })),

  ...each('status', [201, 204, 205, 304, 404, 500, 999], (status) => send(`/${status}`)),
  ...each('POST and Location with', [201, 300, 301, 302, 303, 304, 305, 307, 308], (status) =>
    send(`/${status}?to=/next`, { method: 'POST', body: 'a' }),
  ),
  ...each('PUT and Location with', [301, 303], (status) =>
    send(`/${status}?to=/`, { method: 'PUT', body: 'a' }),
  ),
  ...each('redirect', ['manual', 'error', 'wrong'], (redirect) =>
    send('/302?to=/', { redirect } as RequestInit),
  ),
  ...each('Location', ['', '/a%23b', 'http://[', 'data:,a'], (to) => send(`/302?to=${to}`)),
  'credentials on a redirect to another origin': (fetch, url, other) =>
    fetch(`${url}/302?to=${other}`, { headers: { authorization: 'a', cookie: 'b=1', 'x-c': 'd' } }),

  ...each(
    'integrity',
    [
      hash('sha256'),
      hash('sha256', 'other'),
      `${hash('sha256')} ${hash('sha256', 'other')}`,
      `${hash('sha256', 'other')} ${hash('sha256')}`,
      `${hash('sha256')} ${hash('sha512', 'other')}`,
      `${hash('sha384')} ${hash('sha256', 'other')}`,
      hash('sha512', 'hello', 'base64url'),
      hash('md5', 'other'),
    ],
    (integrity) => async (fetch, url) => (await fetch(url, { integrity })).status,
  ),
  'integrity of an error page': send('/404', { integrity: hash('sha256') }),

  'response headers': send('/headers'),
  'a compressed body': send('/gzip'),
  'a clone': async (fetch, url) => {
    const response = await fetch(`${url}/302?to=/`);
    return [await describeResult(response.clone()), await describeResult(response)];
  },
  'a body read twice': async (fetch, url) => {
    const response = await fetch(url);
    return [await response.text(), await response.text()];
  },
  ...each('the bytes of', ['/', '/204', '/gzip', '/cut'], (path) => async (fetch, url) => {
    const response = await fetch(url + path);
    const reading = response.arrayBuffer();
    const state = [response.bodyUsed, response.body?.locked];
    const again = await response.arrayBuffer().catch(({ name }) => name);
    return [state, await reading.catch(String), again];
  }),
  'the bytes of a clone': async (fetch, url) => {
    const response = await fetch(url);
    return [await response.clone().arrayBuffer(), await response.arrayBuffer()];
  },
  'the bytes of a body that was read in part': async (fetch, url) => {
    const response = await fetch(url);
    const reader = response.body!.getReader({ mode: 'byob' });
    await reader.read(new Uint8Array(1));
    reader.releaseLock();
    return response.arrayBuffer();
  },
  'an abort while the bytes are read': async (fetch, url) => {
    const controller = new AbortController();
    const reading = (await fetch(`${url}/stall`, { signal: controller.signal })).arrayBuffer();
    controller.abort();
    return reading;
  },
  'blob and formData': async (fetch, url) => [
    (await (await fetch(url)).blob()).type,
    [...(await (await fetch(`${url}/form`)).formData())],
  ],
  'the chunks': async (fetch, url) => (await (await fetch(url)).body!.getReader().read()).value,
  'a reader with its own buffer': async (fetch, url) => {
    const reader = (await fetch(url)).body!.getReader({ mode: 'byob' });
    const read = async () => [...(await reader.read(new Uint8Array(3))).value!];
    return [await read(), await read(), await read()];
  },
  'a cut body': async (fetch, url) => (await fetch(`${url}/cut`)).text().catch(String),
  'an error status whose body stalls': async (fetch, url) => {
    const response = await fetch(`${url}/stall?to=500`);
    await response.body!.cancel();
    return [response.status, response.bodyUsed];
  },

  'an aborted signal': send('/', () => ({ signal: AbortSignal.abort(new RangeError()) })),
  ...each('an abort during the body of', ['/stall', '/'], (path) => async (fetch, url) => {
    const controller = new AbortController();
    const response = await fetch(url + path, { signal: controller.signal });
    controller.abort();
    return response.text();
  }),
};

describe.each(adapters)('client.fetch over %s', (adapter) => {
  test.each(Object.entries(programs))('%s', async (_name, program) => {
    const [home, other] = [await serve(answer), await serve(answer)];
    const run = async (fetch) => ({
      result: await program(fetch, home.url, other.url)
        .then(describeResult)
        .catch(({ name }) => ({ thrown: name })),
      requests: [home, other].map(({ requests }) => requests.splice(0).map(describeRequest)),
    });
    const expected = await run(fetch);
    expect(await run(rezo.create({ adapter }).fetch)).toEqual(expected);
  });

  // The fetch of Node 20 is no judge of these: it departs from the standard.
  test('a referrer goes only where its policy allows', async () => {
    const [home, other] = [await serve(answer), await serve(answer)];
    const referrer = `${home.url}/from`;
    const client = rezo.create({ adapter });
    await client.fetch(home.url, { referrer, referrerPolicy: 'no-referrer' });
    await client.fetch(other.url, { referrer, referrerPolicy: 'same-origin' });
    await client.fetch(`${home.url}/302?to=${other.url}`, { referrer, referrerPolicy: 'same-origin' });
    const sent = [home, other].map(({ requests }) => requests.map(({ headers }) => headers.referer));
    expect(sent).toEqual([
      [undefined, referrer],
      [undefined, undefined],
    ]);
  });

  test('a dispatcher is used, or refused', async () => {
    const server = await serve(answer);
    const paths: string[] = [];
    const agent = new Agent();
    onTestFinished(() => agent.close());
    const dispatcher = agent.compose((dispatch) => (options, handler) => {
      paths.push(options.path);
      return dispatch(options, handler);
    });
    const init = { dispatcher } as RequestInit;
    const client = rezo.create({ adapter });
    expect(await (await client.fetch(`${server.url}/302?to=/a`, init)).text()).toBe('hello');
    expect(paths).toEqual(['/302?to=/a', '/a']);
    const own = (config) => rezo.getAdapter(adapter)(config);
    for (const options of [{ adapter, proxy: server.url }, { adapter: own }]) {
      const refused = rezo.create(options).fetch(server.url, init);
      await expect(refused).rejects.toHaveProperty('cause.code', 'ERR_NOT_SUPPORT');
    }
    expect(server.requests).toHaveLength(2);
  });

  test.each([204, 200, 404])('a %i without content is cached before fetch resolves', async (status) => {
    const server = await serve((_, response) =>
      response
        .writeHead(status, { 'cache-control': 'max-age=100', ...(status !== 204 && { 'content-length': 0 }) })
        .end(),
    );
    const client = rezo.create({ adapter, cache: true });
    const statuses = [(await client.fetch(server.url)).status, (await client.fetch(server.url)).status];
    expect([statuses, server.requests.length]).toEqual([[status, status], 1]);
  });
});

test("a Request's signal still aborts after a garbage collection", async () => {
  const { url } = await serve(answer);
  const { stdout, stderr } = await runProgram(
    `import { setTimeout as sleep } from 'node:timers/promises';
    import rezo from 'rezo';
    import { withCookies } from 'rezo/cookies';
    const fetchers = [withCookies(fetch), ...${JSON.stringify(adapters)}.map((adapter) => rezo.create({ adapter }).fetch)];
    const controller = new AbortController();
    const { signal } = controller;
    const bodies = await Promise.all(fetchers.map(async (send) => (await send(new Request('${url}/stall', { signal }))).body));
    const calls = [
      ...bodies.map((body) => body.pipeTo(new WritableStream())),
      ...fetchers.map((send) => send(new Request('${url}/silent', { signal }))),
    ].map((call) => call.catch((error) => error.name));
    for (let round = 0; round < 3; round++) await sleep(50).then(gc);
    controller.abort();
    console.log((await Promise.all(calls.map((call) => Promise.race([call, sleep(3000, 'hung')])))).join());
    process.exit();`,
    { nodeOptions: ['--expose-gc'] },
  );
  expect(stdout.trim(), stderr).toBe(Array(8).fill('AbortError').join());
});
