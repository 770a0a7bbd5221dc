import { AsyncLocalStorage } from 'node:async_hooks';
import rezo, { Rezo } from 'rezo';
import { describe, expect, test } from 'vitest';
import { adapters } from '../../support/adapters';
import { serve } from '../../support/server';

const by = (token: string) => ({ headers: { Authorization: `Bearer ${token}` } });
const wrapper = (config) => rezo.getAdapter('http')(config);

/**
 * Each response holds the Cookie header. The body's `sid` is set as a cookie, and its `issue` is returned as a token.
 * With `hold`, the body waits for `release`.
 */
async function start(options?: object) {
  const held: (() => void)[] = [];
  const server = await serve((request, response) => {
    const body = String(request.body);
    const fields = body.startsWith('{') ? JSON.parse(body) : Object.fromEntries(new URLSearchParams(body));
    const { sid, issue, hold, to, reply, also } = fields.variables ?? fields;
    if (sid)
      response.setHeader('set-cookie', sid === 'none' ? 'sid=; Max-Age=0; Path=/' : `sid=${sid}; Path=/`);
    if (also) response.appendHeader('set-cookie', also);
    if (to) return response.writeHead(303, { location: to }).end();
    if (reply) return response.end(reply);
    const tokens = issue && { access_token: issue, refresh_token: `${issue}-refresh`, maps_token: 'shared' };
    const end = () => response.end(JSON.stringify({ ...tokens, got: request.headers.cookie ?? '' }));
    if (!hold) return end();
    response.write(' ');
    held.push(end);
  });
  const client = new Rezo({ baseURL: server.url, ...options });
  const post = async (path: string, body: object, config?: object) =>
    (await client.post(path, body, config)).data.got;
  return {
    client,
    post,
    release: () => held.shift()!(),
    logIn: (user: string, more?: object) =>
      post('/session', { user, password: 'x', sid: user, issue: `${user}1`, ...more }),
    sent: async (config?: object, through = client) => (await through.get('/', config)).data.got,
  };
}

describe.for([...adapters, wrapper])('logins that return a token, on %s', (adapter) => {
  test.for([{}, { 'X-Api-Key': 'app' }])('keep their sessions apart under %j', async (headers) => {
    const { logIn, sent } = await start({ adapter, headers });
    expect([await logIn('ada'), await sent(by('cy1')), await logIn('bob')]).toEqual(['', '', '']);
    expect([await sent(by('ada1')), await sent(by('bob1')), await sent(by('cy1')), await sent()]).toEqual([
      'sid=ada',
      'sid=bob',
      '',
      'sid=bob',
    ]);
  });
});

test.for([
  ['a form', '/session', (fields) => new URLSearchParams({ ...fields, 'user[password]': 'x' }), {}],
  ['a code', '/sign-in', (fields) => ({ ...fields, otp: fields.sid }), {}],
  ['a refresh token', '/token', (fields) => ({ ...fields, refresh_token: fields.sid }), {}],
  ['GraphQL', '/', (fields) => ({ query: 'mutation In', variables: { ...fields, password: 'x' } }), {}],
  ['a password grant', '/token', (fields) => ({ ...fields, password: 'x' }), { auth: { username: 'app' } }],
] as const)('a login by %s is kept apart', async ([, path, toBody, config]) => {
  const { post, sent } = await start();
  for (const sid of ['ada', 'bob']) await post(path, toBody({ sid, issue: `${sid}1` }), config);
  expect([await sent(by('ada1')), await sent(by('bob1')), await sent(by('cy1'))]).toEqual([
    'sid=ada',
    'sid=bob',
    '',
  ]);
});

const RANDOM = { ada: 'Zk3v9QxT7mB2wLp8Rd5Hn1Ys', bob: 'Pq8n4WcX2jD6tVb1Gm7Ks3Lf' };

test.for([
  ['{"key":"T"}', (token) => ({ headers: { Authorization: `Token token="${token}"` } })],
  ['{"a":{"b":{"c":{"d":["T"]}}}}', (token) => ({ headers: { 'X-API-Key': token } })],
  ['<meta name="api" content="T">', (token) => ({ auth: { username: token, password: 'x' } })],
  ['T', (token) => ({ params: { access_token: token } })],
] as const)('a token is found in the reply %s', async ([reply, as]) => {
  const { client, logIn, sent } = await start();
  for (const user of ['ada', 'bob']) await logIn(user, { reply: reply.replace('T', RANDOM[user]) });
  expect([await sent(as(RANDOM.ada)), await sent(as(RANDOM.bob))]).toEqual(['sid=ada', 'sid=bob']);
  client.defaults.headers.Authorization = `Bearer ${RANDOM.ada}`;
  expect(await sent()).toBe('sid=ada');
});

test("the program's key does not become a token because a login repeats it", async () => {
  const { post, sent } = await start();
  const app = { auth: { username: RANDOM.ada, password: 'secret' } };
  await post('/token', { password: 'a', sid: 'ada', reply: `{"token":"a1","app":"${RANDOM.ada}"}` }, app);
  await post('/token', { password: 'b', sid: 'bob', issue: 'b1' }, app);
  expect(await sent({ headers: { 'X-Api-Key': RANDOM.ada } })).not.toContain('ada');
});

test('a new user does not replace the session of an earlier token, whatever the form', async () => {
  const { logIn, post, sent } = await start();
  await logIn('ada');
  await post('/register', { password: 'y', sid: 'bob', issue: 'bob1' });
  await post('/verify-code', { code: '123456', sid: 'cy', issue: 'cy1' });
  for (const user of ['ada', 'bob', 'cy']) expect(await sent(by(`${user}1`))).toBe(`sid=${user}`);
});

test("a second step's token gets the cookie of the first", async () => {
  const { logIn, post, sent } = await start();
  for (const user of ['ada', 'bob']) {
    expect(await logIn(user, { issue: undefined })).toBe('');
    await post('/mfa', { code: '123456', issue: `${user}1` });
  }
  expect([await sent(by('ada1')), await sent(by('bob1')), await sent(by('cy1'))]).toEqual([
    'sid=ada',
    'sid=bob',
    '',
  ]);
});

test("a login under a user's own token, or beside a link, adds nothing to another's session", async () => {
  const { logIn, post, sent } = await start();
  await logIn('ada');
  await post('/login', { password: 'y', sid: 'bob' }, by('bob1'));
  await post('/', { sid: 'cy' }, { params: { token: 'cy1' } });
  expect([await sent(by('ada1')), await sent(), await sent({ headers: { token: 'dan1' } })]).toEqual([
    'sid=ada',
    'sid=ada',
    '',
  ]);
});

test('a cookie that an earlier login has left goes to no later token, and draws no renewal', async () => {
  const { logIn, post, sent } = await start();
  await logIn('ada', { also: 'remember=ada' });
  await logIn('bob');
  await post('/', { sid: 'bob-new' });
  expect([await sent(by('ada1')), await sent(by('bob1'))]).toEqual(['sid=ada; remember=ada', 'sid=bob-new']);
});

test('logins that are redirected at the same time each keep their cookie', async () => {
  const { logIn } = await start();
  const users = ['ada', 'bob', 'cy', 'dan'];
  const seen = await Promise.all(users.map((user) => logIn(user, { to: '/home' })));
  expect(seen).toEqual(users.map((user) => `sid=${user}`));
});

test('many users who log in at once get only their own sessions', async () => {
  const current = new AsyncLocalStorage<{ token?: string }>();
  const { logIn, post, sent } = await start({ bearer: { token: () => current.getStore()!.token } });
  const visit = async (user: string) => {
    const seen = [await logIn(user)];
    current.getStore()!.token = `${user}1`;
    seen.push(await sent(), await post('/', { sid: `${user}-new` }), await sent());
    seen.push(await post('/logout', { sid: 'none' }), await sent());
    expect(seen).toEqual(['', `sid=${user}`, `sid=${user}`, `sid=${user}-new`, `sid=${user}-new`, '']);
  };
  await Promise.all(Array.from({ length: 30 }, (_, index) => current.run({}, visit, `user${index}-`)));
});

test("a login's cookie is its own before its body has arrived", async () => {
  const { client, logIn, sent, release } = await start();
  const login = logIn('ada', { hold: true });
  await expect.poll(() => client.getCookies().string).toBe('sid=ada');
  expect([await sent(by('bob1')), await logIn('bob')]).toEqual(['', '']);
  release();
  await login;
  expect([await sent(by('ada1')), await sent(by('bob1'))]).toEqual(['sid=ada', 'sid=bob']);
});

test("a refresh token in the body renews its own login's session", async () => {
  const { logIn, post, sent } = await start();
  for (const user of ['ada', 'bob']) await logIn(user);
  expect(await post('/token', { refresh_token: 'ada1-refresh', sid: 'ada-new', issue: 'ada2' })).toBe(
    'sid=ada',
  );
  expect([await sent(by('ada2')), await sent(by('bob1')), await sent(by('cy1'))]).toEqual([
    'sid=ada-new',
    'sid=bob',
    '',
  ]);
});

test("a token that all logins return, or that is made for another user, is nobody's session", async () => {
  const { logIn, post, sent } = await start();
  await logIn('admin');
  await post('/users', { password: 'x', sid: 'admin-new', issue: 'bob1' }, by('admin1'));
  await post('/users/cy/token', { issue: 'cy1' });
  const withShared = { ...by('dan1'), params: { maps_token: 'shared' } };
  expect([await sent(by('bob1')), await sent(by('cy1')), await sent(withShared)]).toEqual(['', '', '']);
});

test.for([by, (token) => ({ bearer: { token } }), (token) => ({ bearer: { token: () => token } })])(
  'a child gets the session of its token',
  async (as) => {
    const { client, logIn, sent } = await start();
    for (const user of ['ada', 'bob']) await logIn(user);
    const seen = ['ada1', 'bob1', 'cy1'].map((token) => sent({}, client.extend(as(token))));
    expect(await Promise.all(seen)).toEqual(['sid=ada', 'sid=bob', '']);
    client.extend(as('bob1')).clearCookies();
    expect([await sent(by('ada1')), await sent(by('bob1'))]).toEqual(['sid=ada', 'sid=bob']);
  },
);

test('setCookies and clearCookies reach the sessions of logins', async () => {
  const { client, logIn, sent } = await start();
  await logIn('ada');
  client.setCookies({ sid: 'ada' }, '/');
  expect(await sent(by('bob1'))).toBe('sid=ada');
  await logIn('cy');
  client.clearCookies();
  expect(await sent(by('cy1'))).toBe('');
});

describe("one user's session", () => {
  test('serves calls with its token, without one, and with a signed link', async () => {
    const { client, logIn, post, sent } = await start();
    await logIn('ada');
    expect([await sent(by('ada1')), await sent(), await sent({ params: { token: 'link' } })]).toEqual(
      Array(3).fill('sid=ada'),
    );
    expect(await post('/password', { password: 'y', sid: 'new' })).toBe('sid=ada');
    expect([await sent(by('ada1')), await sent(by('bob1')), client.getCookies().string]).toEqual([
      'sid=new',
      '',
      'sid=new',
    ]);
  });

  test.for([() => ({}), by])('lasts through refreshes by its cookie', async (as) => {
    const { logIn, post, sent } = await start();
    await logIn('ada');
    expect(await post('/auth/refresh', { issue: 'ada2' }, as('ada1'))).toBe('sid=ada');
    expect(await post('/auth/refresh', { issue: 'ada3', sid: 'new' }, as('ada2'))).toBe('sid=ada');
    expect([await sent(by('ada3')), await sent(by('bob1'))]).toEqual(['sid=new', '']);
  });

  test('lasts through a second step, a second login, and any token in the defaults', async () => {
    const { client, logIn, post, sent } = await start();
    await logIn('ada');
    expect(await post('/session', { otp: '123456', issue: 'ada2' })).toBe('sid=ada');
    expect(await sent(by('ada2'))).toBe('sid=ada');
    for (const _ of [1, 2]) await logIn('ada');
    expect([await sent(by('ada1')), await sent()]).toEqual(['sid=ada', 'sid=ada']);
    client.defaults.headers.Authorization = 'Bearer other';
    expect(await sent()).toBe('sid=ada');
  });

  test.for([
    ['the steps of a login', ['/login', { user: 'ada' }], ['/login', { password: 'x' }]],
    [
      'a code at the same form',
      ['/login', { user: 'ada', password: 'x' }],
      ['/login', { user: 'ada', password: 'x', otp: 1 }],
    ],
    [
      'the making of accounts',
      ['/users', { user: 'a', password: 'x' }],
      ['/users', { user: 'b', password: 'x' }],
    ],
    ['a cart', ['/cart', { item: 1 }], ['/cart', { item: 2 }]],
  ] as const)('goes with calls without credentials through %s', async ([, first, second]) => {
    const { post, sent } = await start();
    await post(first[0], { ...first[1], sid: 'one', issue: 'token1' });
    await sent({ params: { token: 'token1' } });
    expect(await post(second[0], { ...second[1], sid: 'two', issue: 'token2' })).toBe('sid=one');
    await sent({ params: { token: 'token1' } });
    expect(await sent()).toBe('sid=two');
  });

  test('is not disturbed by plain headers, or a reply whose values are no text', async () => {
    const plainHeaders = (config) => void (config.headers = { ...config.headers });
    const { logIn, sent } = await start({ hooks: { beforeRequest: [plainHeaders] } });
    await logIn('ada', { reply: '{"token":[{"toString":1}]}' });
    expect(await sent()).toBe('sid=ada');
  });

  test('passes to the token of a login that carries the old one, or sets no cookie', async () => {
    const { post, sent } = await start();
    const login = (fields: object, config?: object) => post('/login', { password: 'x', ...fields }, config);
    await login({ sid: 'ada', issue: 'ada1' });
    await login({ issue: 'ada2' }, by('ada1'));
    expect(await sent(by('ada2'))).toBe('sid=ada');
    await login({ sid: 'new', issue: 'ada3' }, by('ada2'));
    expect([await sent(by('ada3')), await sent(by('bob1'))]).toEqual(['sid=new', '']);
  });

  test('goes with the next login if that has a CSRF token', async () => {
    const { logIn } = await start();
    await logIn('ada');
    expect(await logIn('bob', { _csrf: 'a' })).toBe('sid=ada');
  });

  test('gives way to that of the next account', async () => {
    const { logIn, sent } = await start();
    for (const user of ['admin', 'ada']) {
      await logIn(user);
      expect([await sent(by(`${user}1`)), await sent()]).toEqual([`sid=${user}`, `sid=${user}`]);
    }
  });

  test('goes to every call if its login returned no token', async () => {
    const { logIn, sent } = await start();
    await logIn('guest', { issue: undefined });
    expect(await logIn('ada', { issue: undefined, to: '/home' })).toBe('sid=ada');
    expect([await sent(), await sent(by('from-a-page'))]).toEqual(['sid=ada', 'sid=ada']);
  });
});
