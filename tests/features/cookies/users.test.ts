import { AsyncLocalStorage } from 'node:async_hooks';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import rezo, { CookieJar, Rezo } from 'rezo';
import { digest } from 'rezo/auth';
import * as tough from 'tough-cookie';
import { describe, expect, onTestFinished, test } from 'vitest';
import { adapters } from '../../support/adapters';
import { serve } from '../../support/server';

const SITE = 'https://example.com/';
const by = (user: string, more?: object) => ({ headers: { Authorization: `Bearer ${user}`, ...more } });

/** `/a=1` sets that cookie. Each response holds the Cookie header, and the token `old` is refused. */
async function start(options?: object) {
  const server = await serve(({ url, headers }, response) => {
    if (headers.authorization === 'Bearer old') return response.writeHead(401).end();
    const line = decodeURIComponent(url!.split('?')[0].slice(1));
    if (line) response.setHeader('set-cookie', line);
    response.end(headers.cookie ?? '');
  });
  const client = new Rezo({ baseURL: server.url, ...options });
  return { client, sent: async (config?: object, through = client) => (await through.get('/', config)).data };
}

const wrapper = (config) => rezo.getAdapter('http')(config);

describe.for([...adapters, wrapper])('one client on %s', (adapter) => {
  test.for([
    ['a header', by],
    ['auth', (username) => ({ auth: { username, password: 'x' } })],
    ['a param', (user) => ({ params: { api_key: user } })],
    ['a bearer option', (token) => ({ bearer: { token } })],
  ] as const)('keeps the sessions of users apart by %s', async ([, as]) => {
    const { client, sent } = await start({ adapter });
    await client.get('/consent=yes');
    await client.get('/token=ada', as('ada'));
    expect(await sent(as('bob'))).toBe('consent=yes');
    await Promise.all(['bob', 'cy'].map((user) => client.get(`/token=${user}`, as(user))));
    for (const user of ['ada', 'bob', 'cy']) expect(await sent(as(user))).toBe(`consent=yes; token=${user}`);
    expect(await sent()).toBe('consent=yes');
  });
});

describe.for(['http', wrapper])('while a client on %s knows one user', (adapter) => {
  test.for([by('ada'), { params: { api_key: 'ada' } }, { auth: { username: 'key', password: '' } }])(
    'a call without credentials neither gets nor replaces the session of %j',
    async (ada) => {
      const { client, sent } = await start({ adapter });
      await client.get('/sid=guest');
      await client.get('/sid=ada', ada);
      expect([await sent(), await sent({ headers: { 'X-Tenant-Id': 'bob' } })]).toEqual([
        'sid=guest',
        'sid=guest',
      ]);
      expect([await sent(ada), client.getCookies().string]).toEqual(['sid=ada', 'sid=ada']);
      await client.get('/sid=next');
      expect([await sent(), await sent(ada)]).toEqual(['sid=next', 'sid=ada']);
    },
  );

  /** It sets the cookie `sid`, and hands out the token in the param `body` or `header`. */
  async function startIssuer(options?: object) {
    const server = await serve(({ url, headers }, response) => {
      const { sid, body, header } = Object.fromEntries(new URL(url!, SITE).searchParams);
      if (sid) response.setHeader('set-cookie', `sid=${sid}`);
      if (header) response.setHeader('authorization', `Bearer ${header}`);
      response.end(JSON.stringify({ access_token: body, cookie: headers.cookie ?? '' }));
    });
    const client = new Rezo({ baseURL: server.url, adapter, ...options });
    return async (config: object, params?: object) =>
      (await client.get('/', { ...config, params })).data.cookie;
  }

  test("a login's session passes to the token that it returned, and to no other", async () => {
    const sent = await startIssuer();
    for (const username of ['ada', 'bob'])
      await sent({ auth: { username, password: 'x' } }, { sid: username, body: `${username}1` });
    expect([
      await sent(by('cy')),
      await sent(by('ada1')),
      await sent(by('bob1')),
      await sent(by('ada1')),
    ]).toEqual(['', 'sid=ada', 'sid=bob', 'sid=ada']);
  });

  test.for([{ headers: { Authorization: `Basic ${btoa('ada:x')}` } }, { params: { password: 'x' } }])(
    'so does that of a login with %j',
    async (login) => {
      const sent = await startIssuer();
      await sent(login, { ...login.params, sid: 'ada', body: 'ada1' });
      expect([await sent(by('cy')), await sent(by('ada1'))]).toEqual(['', 'sid=ada']);
    },
  );

  test("a token's own cookies stay its own beside a login that returned none", async () => {
    const { client, sent } = await start({ adapter });
    await client.post('/login=1', { password: 'x' });
    await client.get('/sid=ada', by('ada'));
    expect([await sent(by('bob')), await sent(by('ada'))]).toEqual(['login=1', 'login=1; sid=ada']);
  });

  test('a session lasts while the server rotates the token in its header', async () => {
    const sent = await startIssuer();
    await sent(by('a'), { sid: 'ada', header: 'b' });
    expect([await sent(by('b'), { header: 'c' }), await sent(by('c')), await sent(by('x'))]).toEqual([
      'sid=ada',
      'sid=ada',
      '',
    ]);
  });

  test("a token that is made for another user does not get its maker's session", async () => {
    const sent = await startIssuer(by('app'));
    await sent({}, { sid: 'app', header: 'ada' });
    await sent(by('admin'), { sid: 'admin', body: 'bob' });
    expect([await sent(by('ada')), await sent(by('bob'))]).toEqual(['', '']);
  });
});

test('keeps users apart whose first calls overlap, and whose tokens come from the context', async () => {
  const current = new AsyncLocalStorage<string>();
  const { client, sent } = await start({ bearer: { token: () => current.getStore() } });
  const users = ['ada', 'bob', 'cy'];
  await Promise.all(users.map((user) => current.run(user, () => client.get(`/sid=${user}`))));
  expect(await Promise.all(users.map((user) => current.run(user, sent)))).toEqual(
    users.map((user) => `sid=${user}`),
  );
});

test("sends no cookie of the client's own user with another token", async () => {
  for (const options of [by('ada'), { features: [digest({ username: 'ada', password: 'x' })] }]) {
    const { client, sent } = await start(options);
    await client.get('/sid=ada');
    expect([await sent(by('bob')), await sent()]).toEqual(['', 'sid=ada']);
  }
});

test("keeps a session that a call's own cookie has renewed from other users", async () => {
  const { client, sent } = await start();
  await client.get('/sid=ada', { cookies: { token: 'ada' } });
  expect(await sent({ headers: { Cookie: 'token=bob' } })).toBe('token=bob');
});

test.for([{}, { 'X-Api-Key': 'app' }])(
  "keeps a renewal of the first user's session, which was under way when a second user called: %o",
  async (headers) => {
    let answer: () => void;
    const server = await serve(({ url, headers: { cookie } }, response) => {
      if (url === '/login') response.setHeader('set-cookie', 'sid=ada');
      if (url !== '/renew') return response.end(cookie);
      answer = () => response.setHeader('set-cookie', `${cookie}2`).end();
    });
    const client = new Rezo({ baseURL: server.url, headers });
    const ada = { auth: { username: 'ada', password: 'x' } };
    await client.get('/login', ada);
    const renewal = client.get('/renew');
    await expect.poll(() => answer).toBeDefined();
    await client.get('/', by('bob'));
    answer();
    await renewal;
    const sent = async (config?: object) => (await client.get('/', config)).data;
    expect([await sent(by('bob')), await sent(), await sent(ada)]).toEqual(['', '', 'sid=ada2']);
  },
);

test('gives the next user the anonymous cookie that the first had replaced', async () => {
  const { client, sent } = await start();
  await client.get('/sid=guest');
  await client.get('/sid=ada', by('ada'));
  expect([await sent(by('bob')), await sent(by('ada'))]).toEqual(['sid=guest', 'sid=ada']);
});

describe('an ordinary login', () => {
  test('lasts through rotating tokens and CSRF headers, until a logout', async () => {
    const { client, sent } = await start();
    await client.post('/sid=1');
    for (const turn of 'abc') {
      const config = by(turn, { 'X-CSRF-Token': turn });
      expect(await sent(config)).toBe('sid=1');
      await client.get('/sid=1', config);
      await client.get(`/seen=${turn}`, config);
    }
    await client.post('/sid=;Max-Age=0', null, by('c'));
    expect(await sent(by('d'))).toBe('');
  });

  test('by a password serves later calls without one, and shows in the jar', async () => {
    const { client, sent } = await start();
    await client.post('/sid=1', null, { auth: { username: 'ada', password: 'x' } });
    expect([await sent(), await sent({ headers: { 'X-CSRF-Token': 'a' } })]).toEqual(['sid=1', 'sid=1']);
    expect(client.getCookies().string).toBe('sid=1');
  });

  test('under an API key serves calls that add a token', async () => {
    const { client, sent } = await start({ headers: { 'X-Api-Key': 'app' } });
    await client.post('/sid=1');
    await client.get('/seen=a', by('a'));
    expect(await sent(by('b'))).toBe('sid=1');
  });

  test('lasts through a new token in the defaults', async () => {
    const { client, sent } = await start(by('a'));
    await client.post('/sid=1');
    client.defaults.headers.Authorization = 'Bearer b';
    expect(await sent()).toBe('sid=1');
  });

  test.for(['returns', 'stores'])('lasts through a refresh that %s its token', async (way) => {
    let [token, isExpired] = ['first', false];
    const refresh = () => (way === 'returns' ? 'second' : void (token = 'second'));
    const server = await serve(({ headers }, response) => {
      if (isExpired && headers.authorization === 'Bearer first') return response.writeHead(401).end();
      if (!isExpired) response.setHeader('set-cookie', 'sid=1');
      response.end(headers.cookie);
    });
    const client = new Rezo({ baseURL: server.url, bearer: { token: () => token, refresh } });
    await client.get('/');
    isExpired = true;
    for (const _ of [1, 2]) expect((await client.get('/')).data).toBe('sid=1');
  });
});

test("setCookies and clearCookies reach every user's cookies", async () => {
  const { client, sent } = await start();
  for (const user of ['ada', 'bob']) for (const name of 'ab') await client.get(`/${name}=${user}`, by(user));
  client.setCookies({ a: 'all' }, '/');
  expect(await sent(by('bob'))).toBe('b=bob; a=all');
  client.clearCookies();
  expect([await sent(by('ada')), await sent(by('bob'))]).toEqual(['', '']);
});

describe('a child', () => {
  test.for([
    by('ada'),
    { headers: { post: { 'X-Api-Key': 'ada' } } },
    { headers: new Headers({ 'X-CSRF-Token': 'ada' }) },
    { auth: { username: 'ada', password: 'x' } },
    { bearer: { token: 'ada' } },
    { cookies: { theme: 'dark' } },
    { params: { access_token: 'ada' } },
    { features: [digest({ username: 'ada', password: 'x' })] },
  ])('with %j starts with a copy of the cookies', async (options) => {
    const { client } = await start();
    await client.get('/before=1');
    const child = client.extend(options);
    await child.get('/sid=ada');
    await client.get('/after=1');
    expect([child, client].map((each) => each.getCookies().string)).toEqual([
      'before=1; sid=ada',
      'before=1; after=1',
    ]);
  });

  test("copies its parent's session only if it keeps its parent's credentials", async () => {
    const { client, sent } = await start(by('ada'));
    await client.get('/sid=ada');
    expect(await sent({}, client.extend(by('bob')))).toBe('');
    expect(await sent({}, client.extend({ headers: { 'X-Api-Key': 'app' } }))).toBe('sid=ada');
  });

  test('that gets its token later has its own session too', async () => {
    const { client, sent } = await start();
    const [ada, bob] = [client.extend(), client.extend()];
    ada.defaults.headers.common.Authorization = 'Bearer ada';
    bob.defaults.headers.common.Authorization = 'Bearer bob';
    await ada.get('/sid=ada');
    expect([await sent({}, bob), await sent({}, ada)]).toEqual(['', 'sid=ada']);
  });

  test('shares a jar or a file that the program gave', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'rezo-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    for (const options of [
      { jar: new CookieJar() },
      { cookieFile: join(folder, 'cookies.txt') },
      undefined,
    ]) {
      const { client, sent } = await start(options);
      if (!options) client.jar = new CookieJar();
      await client.extend(by('ada')).get('/sid=1');
      expect(await sent({}, client.extend(by('bob')))).toBe('sid=1');
    }
  });
});

describe('a change that fails', () => {
  test.for([['__Host-b=2'], [`b=${'x'.repeat(5000)}`], ['b=2; Domain=other.com']])(
    'stores no cookie',
    ([bad]) => {
      for (const jar of [true, new tough.CookieJar()]) {
        const client = new Rezo({ jar });
        expect(() => client.setCookies(['a=1', bad, 'c=3'], SITE)).toThrow('A cookie was refused');
        expect(client.getCookies().array).toEqual([]);
      }
    },
  );

  test('in the second jar leaves the first as it was', () => {
    const first = new CookieJar();
    const client = new Rezo({ jar: [first, new CookieJar({ limits: { size: 3 } })] });
    expect(() => client.setCookies(['long=1'], SITE)).toThrow('larger than 3');
    expect([...first]).toEqual([]);
    first.setCookies(['a=1'], SITE);
    client.defaults.jar = [first, { getCookieString: () => '', setCookie() {} }];
    expect(() => client.clearCookies()).toThrow('removeAllCookies');
    expect([...first]).toHaveLength(1);
  });

  test('in the store is taken back', async () => {
    const store = new tough.MemoryCookieStore();
    const { putCookie } = store;
    store.putCookie = ((cookie, done) =>
      cookie.key === 'c' ? done(new Error('full')) : putCookie.call(store, cookie, done)) as never;
    const jar = new CookieJar({ store: store as never });
    jar.setCookies(['a=old'], SITE);
    expect(() => jar.setCookies(['a=1', 'b=2', 'c=3'], SITE)).toThrow('full');
    expect(await jar.getCookieString(SITE)).toBe('a=old');
  });
});
