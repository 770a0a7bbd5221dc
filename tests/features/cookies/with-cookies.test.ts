import { openAsBlob, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import nodeFetch3, * as three from 'node-fetch';
import nodeFetch2 from 'node-fetch-2';
import * as main from 'rezo';
import { CookieJar, withCookies } from 'rezo/cookies';
import * as tough from 'tough-cookie';
import * as undici from 'undici';
import { describe, expect, test } from 'vitest';
import { failureOf } from '../../support/failure';
import { temporaryFolder } from '../../support/folder';
import { outputOf, runProgram } from '../../support/program';
import { serve } from '../../support/server';
import { slowStore } from './stores';

/** `/302?to=/x&set=a=1` answers with that status, Location and cookies. `/loop` never ends, `/hang` never answers. */
const site = () =>
  serve((request, response) => {
    const { pathname, searchParams } = new URL(request.url!, 'http://site');
    if (pathname === '/hang') return;
    if (pathname === '/loop') return response.writeHead(302, { location: '/loop' }).end();
    response.setHeader('set-cookie', searchParams.getAll('set'));
    if (searchParams.has('to')) response.setHeader('location', searchParams.get('to')!);
    response.writeHead(Number(pathname.slice(1)) || 200).end(request.headers.cookie ?? '');
  });

describe.each<[string, any, any, any]>([
  ['the global fetch', fetch, Request, Response],
  ["undici's fetch", undici.fetch, undici.Request, undici.Response],
  ['node-fetch 2', nodeFetch2, nodeFetch2.Request, nodeFetch2.Response],
  ['node-fetch 3', nodeFetch3, three.Request, three.Response],
])('withCookies around %s', (_name, bare, OwnRequest, OwnResponse) => {
  const wrap = (jar?): any => withCookies(bare, jar);

  test('the next hop sees exactly the new state, and the response tells the way', async () => {
    const { url } = await site();
    const fetch = wrap();
    const first = await fetch(`${url}/?set=old=1&set=kept=1;Expires=Fri, 01 Jan 2100 00:00:00 GMT`);
    const response = await fetch(new URL(`${url}/302?to=/end&set=new=1&set=old=;Max-Age=0`));

    expect(response).toBeInstanceOf(OwnResponse);
    expect([first.redirected, response.redirected, response.clone().redirected]).toEqual([false, true, true]);
    expect([response.url, await response.text()]).toEqual([`${url}/end`, 'kept=1; new=1']);
  });

  test.each([
    [301, 'POST', 'GET'],
    [302, 'post', 'GET'],
    [302, 'PUT', 'PUT'],
    [303, 'PUT', 'GET'],
    [307, 'POST', 'POST'],
    [308, 'POST', 'POST'],
  ])('a %i turns %s into %s, from options or a Request', async (status, method, next) => {
    const { url, requests } = await site();
    const call = [`${url}/${status}?to=/end`, { method, body: 'text', headers: { 'Content-Type': 'a/b' } }];
    await wrap()(...call);
    await wrap()(new OwnRequest(...call));

    const expected = next === 'GET' ? [next, '', undefined] : [next, 'text', 'a/b'];
    for (const { method, body, headers } of [requests[1], requests[3]]) {
      expect([method, String(body), headers['content-type']]).toEqual(expected);
    }
  });

  test('a stream is sent once: a 303 is followed and a 307 fails', async () => {
    const { url, requests } = await site();
    const post = (status) =>
      wrap()(`${url}/${status}?to=/end`, {
        method: 'POST',
        body: Readable.from([Buffer.from('text')]),
        duplex: 'half',
      });

    expect((await post(303)).url).toBe(`${url}/end`);
    await expect(post(307)).rejects.toThrow(/stream body cannot be sent again to follow a 307/);
    expect(requests.map(({ body }) => String(body))).toEqual(['text', '', 'text']);
  });

  test.each(['/300?to=/end', '/305?to=/end', '/201?to=/end', '/302'])('%s is final', async (path) => {
    const { url, requests } = await site();
    expect((await wrap()(url + path)).status).toBe(Number(path.slice(1, 4)));
    expect(requests).toHaveLength(1);
  });

  test("'manual' and 'error' follow nothing, and still store cookies", async () => {
    const { url, requests } = await site();
    const fetch = wrap();
    const manual = await fetch(new OwnRequest(`${url}/302?to=/end&set=a=1`, { redirect: 'manual' }));
    await expect(fetch(`${url}/302?to=/end&set=b=2`, { redirect: 'error' })).rejects.toThrow(TypeError);

    expect([manual.status, manual.redirected, requests.length]).toEqual([302, false, 2]);
    expect(fetch.jar.getCookieStringSync(url)).toBe('a=1; b=2');
  });

  test("credentials: 'omit' neither reads nor writes the jar", async () => {
    const { url } = await site();
    const fetch = wrap();
    fetch.jar.setCookies({ a: '1' }, url);

    expect(await (await fetch(`${url}/302?to=/end&set=b=2`, { credentials: 'omit' })).text()).toBe('');
    expect(fetch.jar.getCookieStringSync(url)).toBe('a=1');
  });

  test("the caller's credentials stay with their origin", async () => {
    const [home, other] = [await site(), await site()];
    const headers = { Cookie: 'own=1', Authorization: 'secret', 'X-Trace': 'abc' };
    await wrap()(`${home.url}/302?set=a=1&to=/302?to=${other.url}`, { headers });

    expect(home.requests[1].headers).toMatchObject({ cookie: 'own=1; a=1', authorization: 'secret' });
    expect(other.requests[0].headers).toMatchObject({ cookie: 'a=1', 'x-trace': 'abc' });
    expect(other.requests[0].headers.authorization).toBeUndefined();
  });

  test.each([
    [undefined, 21],
    [2, 3],
    [0, 1],
  ])('maxRedirect %s allows %i requests', async (maxRedirect, count) => {
    const { url, requests } = await site();
    await expect(wrap()(`${url}/loop`, { maxRedirect })).rejects.toThrow(TypeError);
    expect(requests).toHaveLength(count);
  });

  test("a Request's signal aborts a later hop", async () => {
    const { url, requests } = await site();
    const controller = new AbortController();
    const request = new OwnRequest(`${url}/302?to=/hang`, { signal: controller.signal });
    const outcome = wrap()(request).catch((e) => e);
    await expect.poll(() => requests.length, { timeout: 5000 }).toBe(2);
    controller.abort();

    expect((await outcome).name).toBe('AbortError');
    // This also keeps the Request alive. Once collected, undici's no longer follows its signal.
    expect(request.signal.aborted).toBe(true);
  });

  test('bad arguments and a Location that is not HTTP are TypeErrors', async () => {
    const { url } = await site();
    const used = new OwnRequest(url, { method: 'POST', body: 'text' });
    await used.text();
    for (const call of [
      ['no url'],
      [used],
      [url, { redirect: 'never' }],
      [url, { maxRedirect: -1 }],
      [url, { headers: { a: 'b\r\nc: d' } }],
      [`${url}/302?to=data:,text`],
    ]) {
      await expect(wrap()(...call)).rejects.toThrow(TypeError);
    }
  });
});

describe('withCookies', () => {
  test.each<[string, () => any]>([
    ["tough-cookie's jar", () => new tough.CookieJar()],
    ['an asynchronous jar', () => new CookieJar({ store: slowStore() })],
    ['several jars', () => [new CookieJar({ access: 'r' }), new CookieJar(), new tough.CookieJar()]],
  ])('takes and exposes %s', async (_name, make) => {
    const { url } = await site();
    const jar = make();
    const wrapped = withCookies(fetch, jar);

    expect(await (await wrapped(`${url}/302?to=/end&set=a=1`)).text()).toBe('a=1');
    expect(wrapped.jar).toBe(jar);
  });

  test('leaves a Request that was made from a stream unbuffered', async () => {
    const server = await serve((_request, response) => response.writeHead(307, { location: '/' }).end(), {
      readBody: false,
    });
    let source;
    const body = new ReadableStream({ start: (stream) => (source = stream).enqueue(new Uint8Array(1)) });
    const request = new Request(server.url, { method: 'POST', body, duplex: 'half' } as RequestInit);

    await expect(withCookies(fetch)(request)).rejects.toThrow(/cannot be sent again/);
    source.close();
  });

  test('passes other options to each hop, a dispatcher among them', async () => {
    const { url } = await site();
    const dispatcher = new undici.Agent();
    const seen: unknown[] = [];
    const wrapped = withCookies((input: any, init?: any) => {
      seen.push([init.dispatcher === dispatcher, init.cache, init.extra]);
      return undici.fetch(input, init);
    });
    const request = () => new undici.Request(`${url}/302?to=/end`, { cache: 'no-store' });
    await wrapped(request(), { dispatcher, extra: 1 });
    // As undici 6 keeps it. From version 7 it is a private field, which nothing can read.
    await wrapped(Object.assign(request(), { [Symbol('dispatcher')]: dispatcher }), { extra: 1 });
    await dispatcher.close();

    expect(seen).toEqual(Array.from({ length: 4 }, () => [true, 'no-store', 1]));
  });

  test('refuses what is not a fetch or not a jar', () => {
    expect(() => withCookies(undefined as any)).toThrow(/fetch/);
    expect(() => withCookies(fetch, {} as any)).toThrow(/getCookieString/);
  });

  test("comes with the main entry's CookieJar", () => {
    expect(CookieJar).toBe(main.CookieJar);
  });
});

// node-fetch 2 cannot send Node's Blob at all.
describe.each<[string, any, any]>([
  ['the global fetch', fetch, FormData],
  ["undici's fetch", undici.fetch, undici.FormData],
  ['node-fetch 3', nodeFetch3, FormData],
])('a Blob of a file, through %s', (_name, bare, Form) => {
  async function bodiesOf(size: number) {
    const file = join(temporaryFolder(), 'file');
    writeFileSync(file, 'start');
    truncateSync(file, size);
    const blob = await openAsBlob(file, { type: 'video/mp4' });
    const form = new Form();
    form.append('text', 'first');
    form.append('file', blob, 'film.mp4');
    return [blob, new File([blob], 'film.mp4'), form];
  }

  // Node reports the size modulo 4 GiB. The files are sparse, and only their start is read.
  test.for([0, 100, 65_536])('is never stored cut, with 4 GiB and %i bytes', async (rest, { skip }) => {
    if (process.versions.deno) skip();
    const bodies = await bodiesOf(2 ** 32 + rest);
    if (bodies[0].size !== rest) skip();
    const { url, requests } = await site();
    for (const body of bodies)
      expect(await failureOf(withCookies(bare)(url, { method: 'PUT', body }))).toMatchObject({
        name: 'TypeError',
        message: expect.stringContaining('more bytes than its size'),
      });
    await withCookies(bare)(`${url}/last`);
    expect(requests.map((request) => request.url)).toEqual(['/last']);
  });

  test("still obeys the caller's signal", async () => {
    const controller = new AbortController();
    const { url } = await serve(() => controller.abort());
    const [body] = await bodiesOf(10);
    const sending = withCookies(bare)(url, { method: 'PUT', body, signal: controller.signal });
    expect((await failureOf(sending)).name).toBe('AbortError');
  });

  test.each([0, 200_000])('is sent as that fetch sends it, with %i bytes, after a 307 too', async (size) => {
    const { url, requests } = await site();
    for (const body of await bodiesOf(size)) {
      await bare(url, { method: 'PUT', body });
      await withCookies(bare)(`${url}/307?to=/`, { method: 'PUT', body });
      const [plain, ...wrapped] = requests.splice(0).map(({ headers, body: bytes }) => {
        const [, boundary = 'none'] = headers['content-type']?.split('boundary=') ?? [];
        return JSON.stringify([headers, String(bytes)]).replaceAll(boundary, '');
      });
      expect(wrapped).toEqual([plain, plain]);
    }
  });
});

test('a timeout still ends the response to a Blob after a garbage collection', async () => {
  const { url } = await serve((_request, response) => response.write('start'));
  const program = `
    import { withCookies } from 'rezo/cookies';
    setInterval(gc, 50).unref();
    await withCookies(fetch)('${url}', { method: 'PUT', body: new Blob(['a']), signal: AbortSignal.timeout(500) })
      .then((response) => response.text())
      .catch((error) => console.log(error.name));
    process.exit();`;
  expect(await outputOf(runProgram(program, { nodeOptions: ['--expose-gc'] }))).toBe('TimeoutError');
});

describe("a Request's own dispatcher", () => {
  test.each<[string, any, any]>([
    ['the global fetch', fetch, Request],
    ["undici's fetch", undici.fetch, undici.Request],
  ])('sends the request of %s', async (_name, bare, OwnRequest) => {
    const { url, requests } = await site();
    const refusal = new Error('The dispatcher was asked');
    const dispatcher = {
      dispatch() {
        throw refusal;
      },
    };
    for (const init of [{}, { method: 'POST', body: 'text' }])
      expect((await failureOf(withCookies(bare)(new OwnRequest(url, { ...init, dispatcher })))).cause).toBe(
        refusal,
      );
    expect(requests).toEqual([]);
  });

  test.each<[string, any, any]>([
    ['the global fetch', fetch, undici.Request],
    ["undici's fetch", undici.fetch, Request],
    ['node-fetch 2', nodeFetch2, Request],
    ['node-fetch 3', nodeFetch3, Request],
  ])("does not keep %s from sending another library's Request", async (_name, bare, OtherRequest) => {
    const { url, requests } = await site();
    await withCookies(bare)(new OtherRequest(`${url}/path`, { method: 'POST', body: 'text' }));
    expect(requests.map((each) => [each.url, String(each.body)])).toEqual([['/path', 'text']]);
  });
});
