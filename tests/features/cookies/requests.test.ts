import rezo, { CookieJar, Rezo } from 'rezo';
import * as tough from 'tough-cookie';
import { describe, expect, test } from 'vitest';
import { adapters } from '../../support/adapters';
import { outputOf, runProgram } from '../../support/program';
import { serve } from '../../support/server';
import { scratch } from './files-support';
import { slowStore } from './stores';

/** Answers with the Cookie header it got. The query gives the cookies to `set`, a `status`, and where to go `to`. */
function cookieServer() {
  return serve((request, response) => {
    const query = new URL(request.url, 'http://server').searchParams;
    response.statusCode = Number(query.get('status') ?? (query.has('to') ? 302 : 200));
    response.setHeader('set-cookie', query.getAll('set'));
    if (query.has('to')) response.setHeader('location', query.get('to'));
    response.end(Buffer.from(request.headers.cookie ?? '', 'latin1'));
  });
}

const setting = (...lines) => `/?${new URLSearchParams(lines.map((line) => ['set', line]))}`;
const sent = async (client, url = '/', config?) => (await client.get(url, config)).data;

async function ownAdapter(config) {
  const reply = await fetch(rezo.getUri(config), { headers: config.headers.toJSON(true) });
  const headers = { 'Set-Cookie': reply.headers.getSetCookie() };
  const response = { status: reply.status, statusText: '', headers, data: await reply.text(), config };
  if (config.validateStatus(reply.status)) return response;
  throw new rezo.AxiosError('Failed', 'ERR_BAD_RESPONSE', config, undefined, response);
}

const builtIn = adapters.map((name) => [name, name]);
const wrapping = ['a wrapper of http', (config) => rezo.getAdapter('http')({ ...config })];

async function start(adapter, options?) {
  const server = await cookieServer();
  return { server, client: new Rezo({ adapter, baseURL: server.url, ...options }) };
}

describe.each([...builtIn, wrapping, ["a user's own adapter", ownAdapter]])(
  'cookies on %s',
  (_name, adapter) => {
    test("come back after the caller's own, and stay out of the config", async () => {
      const { client } = await start(adapter);
      await client.get(setting('a=1', 'b=2'));
      const response = await client.get('/', { headers: { cookie: 'own=0' } });
      expect(response.data).toBe('own=0; a=1; b=2');
      expect(response.config.headers.get('cookie')).toBe('own=0');
    });

    test('are stored from an error, and are fresh when its config is sent again', async () => {
      const { client } = await start(adapter);
      await client.get(setting('a=1'));
      const error = await client.get(`${setting('a=2')}&status=401`).catch((failure) => failure);
      expect(error.response.data).toBe('a=1');
      expect((await client.request({ ...error.config, url: '/' })).data).toBe('a=2');
      expect((await client.request({ ...error.response.config, url: '/', jar: false })).data).toBe('');
    });

    test('are fresh on each retry', async () => {
      const { client, server } = await start(adapter, { retry: { limit: 1, delay: 1 } });
      await client.get(setting('a=1'));
      await expect(client.get(`${setting('a=2')}&status=503`)).rejects.toThrow();
      expect(server.requests.map(({ headers }) => headers.cookie)).toEqual([undefined, 'a=1', 'a=2']);
    });

    test('that an earlier attempt set take the place of those in the Cookie header', async () => {
      const { client, server } = await start(adapter, { retry: { limit: 1, delay: 1 } });
      const headers = { Cookie: 'sid=old; gone=1; own=1' };
      const url = `${setting('sid=new', 'gone=; Max-Age=0')}&status=503`;
      await expect(client.get(url, { headers })).rejects.toThrow();
      expect(server.requests.map((one) => one.headers.cookie)).toEqual([headers.Cookie, 'own=1; sid=new']);
    });

    test.each([
      [{ withXSRFToken: true }, 'a=b'],
      [{ withXSRFToken: () => true }, 'a=b'],
      [{ withXSRFToken: true, xsrfCookieName: 'csrf' }, 'other'],
      [{ withXSRFToken: true, headers: { 'x-xsrf-token': 'own' } }, 'own'],
      [{ withXSRFToken: true, jar: false }, undefined],
      [{ withXSRFToken: () => undefined }, undefined],
      [{}, undefined],
    ])('give the XSRF header its token (%#)', async (config, expected) => {
      const { client, server } = await start(adapter);
      await client.get(setting('XSRF-TOKEN=a%3Db', 'csrf=other'));
      await client.get('/', config);
      expect(server.requests[1].headers['x-xsrf-token']).toBe(expected);
    });

    test('that are bad are reported once, and the request succeeds', async () => {
      const ignored = [];
      const { client } = await start(adapter, {
        jar: new CookieJar({ onIgnored: (line) => ignored.push(line) }),
      });
      await client.get(setting('nonsense', 'a=1; Domain=example.com', 'b=2'));
      expect(ignored).toEqual(['nonsense', 'a=1; Domain=example.com']);
      expect(await sent(client)).toBe('b=2');
      await expect(client.get(setting('nonsense'), { jar: new CookieJar({ strict: true }) })).rejects.toThrow(
        /refused/,
      );
    });

    test.each([
      ['a tough-cookie jar', () => new tough.CookieJar()],
      ['a tough-cookie jar on an asynchronous store', () => new tough.CookieJar(slowStore())],
      ['a jar on an asynchronous store', () => new CookieJar({ store: slowStore() })],
      ['two jars', () => [new CookieJar(), new tough.CookieJar()]],
      [
        'two methods that throw at a bad cookie',
        () => ({
          inner: new tough.CookieJar(),
          getCookieString(url) {
            return this.inner.getCookieString(url);
          },
          setCookie(line, url) {
            return this.inner.setCookie(line, url);
          },
        }),
      ],
    ])('live in %s', async (_kind, makeJar) => {
      const { client } = await start(adapter, { jar: makeJar() });
      await client.get(setting('a=1', 'nonsense', 'b=2'));
      expect(await sent(client)).toBe('a=1; b=2');
    });

    test('reach the very object that was given as a jar', async () => {
      const jar = {
        last: '',
        getCookieString() {
          return this.last;
        },
        setCookie(line) {
          this.last = line;
        },
      };
      const { client } = await start(adapter, { jar });
      await client.get(setting('a=1'));
      expect([jar.last, await sent(client)]).toEqual(['a=1', 'a=1']);
    });

    test('fail the request when the jar is broken', async () => {
      const jar = { getCookieString: () => '', setCookie: () => Promise.reject(new Error('disk full')) };
      const { client } = await start(adapter, { jar });
      await expect(client.get(setting('a=1'))).rejects.toThrow('disk full');
    });

    test('of a foreign jar cannot add a header', async () => {
      const jar = { getCookieString: async () => 'a=1\r\nX-Added: 1', setCookie() {} };
      const { client, server } = await start(adapter, { jar });
      await client.get('/');
      expect(server.requests[0].headers.cookie).toMatch(/^a=1/);
      expect(server.requests[0].headers).not.toHaveProperty('x-added');
    });

    test('respect read-only and write-only jars', async () => {
      const jar = [new CookieJar({ access: 'r' }), new CookieJar({ access: 'w' })];
      const { client, server } = await start(adapter, { jar });
      jar[0].setCookieSync('a=1', server.url);
      await client.get(setting('b=2'));
      expect(await sent(client)).toBe('a=1');
      expect(jar.map((one) => one.getCookieStringSync(server.url))).toEqual(['a=1', 'b=2']);
    });

    test.each([
      [{ b: 2, a: 'x' }, 'a=1; b=2; a=x'],
      [{ a: { value: 'x', replace: true } }, 'a=x'],
      [{ b: '日本' }, 'a=1; b=日本'],
      ['b=2; c=3', 'a=1; b=2; c=3'],
      [['b=2', 'c=3; Path=/other', 'd=4; Domain=example.com', 'e=5; Max-Age=0'], 'a=1; b=2'],
      [[{ key: 'b', value: '2', domain: '127.0.0.1' }], 'a=1; b=2'],
      ['127.0.0.1\tFALSE\t/\tFALSE\t0\tb\t2\n.example.com\tTRUE\t/\tFALSE\t0\tc\t3\n', 'a=1; b=2'],
    ])("of one request, %j, join the jar's and are not stored", async (cookies, expected) => {
      const { client } = await start(adapter);
      await client.get(setting('a=1'));
      expect(await sent(client, '/', { cookies })).toBe(expected);
      expect(await sent(client)).toBe('a=1');
    });

    test.each([
      { cookies: { a: '1; b=2' } },
      { cookies: { 'a\n': '1' } },
      { cookies: 5 },
      { jar: 'yes' },
      { jar: {} },
    ])('given as %j are an error before anything is sent', async (config) => {
      const { client, server } = await start(adapter);
      await expect(client.get('/', config)).rejects.toMatchObject({ code: 'ERR_BAD_OPTION_VALUE' });
      expect(server.requests).toEqual([]);
    });
  },
);

describe.each([...builtIn, wrapping])('cookies across redirects on %s', (_name, adapter) => {
  test('the next hop sees exactly the new state', async () => {
    const { client } = await start(adapter);
    await client.get(setting('old=1'));
    const response = await client.get(`${setting('new=2; HttpOnly', 'old=; Max-Age=0')}&to=/`);
    expect(response.data).toBe('new=2');
    expect(response.cookies).toMatchObject({
      string: 'new=2',
      serialized: [{ key: 'new', domain: '127.0.0.1' }],
      setCookiesString: ['new=2; Path=/; HttpOnly'],
      netscape: expect.stringContaining('#HttpOnly_127.0.0.1\tFALSE\t/\tFALSE\t0\tnew\t2\n'),
    });
  });

  test.each([
    ['sid=new', 'sid=new'],
    ['sid=; Max-Age=0', ''],
    ['sid=new; Path=/other', 'sid=old'],
    ['sid=new; Domain=example.com', 'sid=old'],
  ])("after %s, the caller's sid=old becomes '%s'", async (line, expected) => {
    const owns = [{ headers: { Cookie: 'sid=old' } }, { cookies: { sid: 'old' } }, { cookies: ['sid=old'] }];
    for (const own of owns) {
      const { client } = await start(adapter);
      expect(await sent(client, `${setting(line)}&to=/`, own)).toBe(expected);
    }
  });

  test('the XSRF token is fresh at each hop, and stays with the first origin', async () => {
    const { client, server } = await start(adapter, { withXSRFToken: true });
    const other = await cookieServer();
    await client.setCookies('XSRF-TOKEN=1', '/');
    await client.get(`${setting('XSRF-TOKEN=2')}&to=${encodeURIComponent(`/?to=${other.url}`)}`);
    const tokens = [...server.requests, ...other.requests].map(({ headers }) => headers['x-xsrf-token']);
    expect(tokens).toEqual(['1', '2', undefined]);
  });

  test("a request's own stay with its first origin", async () => {
    const { client } = await start(adapter);
    const other = await cookieServer();
    for (const cookies of [{ a: '1' }, ['a=1']]) {
      expect(await sent(client, '/?to=/', { cookies })).toBe('a=1');
      expect(await sent(client, `/?to=${other.url}`, { cookies })).toBe('');
    }
  });
});

test("through a proxy each host gets its own cookies, and a 407's are no one's", async () => {
  const proxy = await cookieServer();
  const client = new Rezo({
    proxy: { protocol: 'http', host: '127.0.0.1', port: proxy.port },
    validateStatus: null,
  });
  await client.get(`http://a.test${setting('a=1')}`);
  await client.get(`http://b.test${setting('b=2')}`);
  await client.get(`http://a.test${setting('proxy=3')}&status=407`);
  expect([await sent(client, 'http://a.test/'), await sent(client, 'http://b.test/')]).toEqual([
    'a=1',
    'b=2',
  ]);
});

describe("a client's jar", () => {
  async function remembers(client) {
    const { url } = await cookieServer();
    await client.get(url + setting('seen=1'));
    return (await sent(client, url)).includes('seen=1');
  }

  test('is on only for new Rezo() and its descendants', async () => {
    const clients = [
      rezo,
      rezo.create(),
      rezo.extend(),
      new Rezo({ jar: false }),
      new Rezo(),
      new Rezo().create(),
    ];
    expect(await Promise.all(clients.map(remembers))).toEqual([false, false, false, false, true, true]);
  });

  test('is turned on by the option, an assignment or setCookies, but not by a look', async () => {
    const clients = [rezo.create({ jar: true }), rezo.create(), rezo.create(), rezo.create()];
    clients[1].jar = new CookieJar();
    clients[2].setCookies(['a=1'], 'https://example.com');
    expect([...clients[3].jar]).toEqual([]);
    expect(await Promise.all(clients.map(remembers))).toEqual([true, true, true, false]);
  });

  test('is turned on by cookies that the program adds to it, but not by those of one request', async () => {
    const { file } = scratch();
    await new CookieJar().save(file);
    const clients = [rezo.create(), rezo.extend(), rezo.create(), rezo.create(), rezo.create({ jar: false })];
    await clients[0].jar.load(file);
    await clients[1].jar.setCookie('a=1', 'https://example.com');
    clients[2].jar.setCookies('a=1', 'https://example.com');
    await clients[3].get((await cookieServer()).url + setting('a=1'), { jar: true });
    await clients[4].jar.load(file);
    expect(await Promise.all(clients.map(remembers))).toEqual([true, true, true, false, false]);
  });

  test('takes URLs relative to baseURL, as a request does', () => {
    const client = new Rezo({ baseURL: 'https://example.com/v1' });
    client.setCookies(['a=1'], 'login');
    expect([client.getCookies('/me').string, client.getCookies('https://example.com/me').string]).toEqual([
      'a=1',
      '',
    ]);
    expect(() => new Rezo().getCookies('/me')).toThrow(/Invalid URL/);
  });

  test('is shared by extend, not by create, and a child cannot replace it', () => {
    const parent = new Rezo();
    const child = parent.extend();
    expect(child.jar).toBe(parent.jar);
    expect(parent.create().jar).not.toBe(parent.jar);
    child.jar = new CookieJar();
    expect(parent.jar).not.toBe(child.jar);
  });

  test('is not shared between children of the default client', () => {
    rezo.extend().setCookies(['a=1'], 'https://example.com');
    expect([rezo.getCookies().array, rezo.extend().getCookies().array]).toEqual([[], []]);
  });

  test.each([undefined, new tough.CookieJar()])('is set, read and cleared through the client (%#)', (jar) => {
    const client = new Rezo({ jar });
    client.setCookies(['session=abc; Domain=example.com; Path=/'], 'https://example.com');
    client.setCookies([{ name: 'other', value: '1', domain: 'example.org' }]);
    expect(client.getCookies('https://example.com').string).toBe('session=abc');
    expect(client.getCookies().array).toHaveLength(2);
    client.clearCookies();
    expect(client.getCookies().array).toEqual([]);
  });

  test("stands down for axios-cookiejar-support's agents", async () => {
    const { Agent } = await import('node:http');
    const httpAgent = Object.assign(new Agent(), {
      [Symbol('AGENT_CREATED_BY_AXIOS_COOKIEJAR_SUPPORT')]: true,
    });
    expect(await remembers(new Rezo({ httpAgent }))).toBe(false);
  });

  test('loads tough-cookie when the first client with a jar is made', async () => {
    const program = `
      const rezo = require('rezo');
      const report = () => console.log(Object.keys(require.cache).some((file) => file.includes('tough-cookie')));
      report(rezo.create());
      report(new rezo.Rezo({ jar: false }));
      report(new rezo.Rezo());`;
    expect(await outputOf(runProgram(program, { type: 'commonjs' }))).toBe('false\nfalse\ntrue');
  });
});
