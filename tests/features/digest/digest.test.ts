import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import rezo from 'rezo';
import { digest } from 'rezo/auth';
import core from 'rezo/core';
import { describe, expect, test } from 'vitest';
import { failureOf } from '../../support/failure';
import { serveRecording } from '../../support/recording';
import { shownOf, watchTrace } from '../../support/shown';
import { stubAdapter } from '../../support/stub';
import { wires } from '../../support/wires';

const ADA = { username: 'ada', password: 'pässword-of-ada' };

function fieldsOf(header = '') {
  const text = Buffer.from(header, 'latin1').toString();
  const pairs = [...text.matchAll(/([\w*]+)=(?:"((?:[^"\\]|\\.)*)"|([^,]*))/g)];
  return Object.fromEntries(
    pairs.map(([, name, quoted, plain]) => [name, quoted?.replace(/\\(.)/g, '$1') ?? plain]),
  );
}

/** Checks answers by RFC 7616, and refuses a count that it has seen. */
async function serveDigest(adapter, options = {}) {
  const {
    algorithm = 'MD5',
    qop = 'auth',
    more = '',
    before = '',
    users = [ADA],
    respond,
    refusal,
  } = options as any;
  const name = { MD5: 'md5', 'SHA-256': 'sha256', 'SHA-512-256': 'sha512-256' }[
    algorithm.replace('-sess', '')
  ];
  const hash = (data) => createHash(name).update(data).digest('hex');
  const realm = 'a "b", c';
  const seen = new Set();
  const state = { nonce: 'n1' };
  const server = await serveRecording(adapter, (request, response) => {
    const got = fieldsOf(request.headers.authorization);
    const given = got['username*'] ? decodeURIComponent(got['username*'].slice(7)) : got.username;
    const user = users.find(
      ({ username }) => given === (got.userhash ? hash(`${username}:${realm}`) : username),
    );
    let key = hash(`${user?.username}:${realm}:${user?.password}`);
    if (algorithm.endsWith('-sess')) key = hash(`${key}:${got.nonce}:${got.cnonce}`);
    const target = hash(
      `${request.method}:${request.url}${got.qop === 'auth-int' ? `:${hash(request.body)}` : ''}`,
    );
    const middle = qop ? `${got.nc}:${got.cnonce}:${got.qop}:` : '';
    const isRight =
      got.response === hash(`${key}:${got.nonce}:${middle}${target}`) &&
      got.uri === request.url &&
      got.opaque === 'o=1' &&
      !(qop && seen.has(got.nonce + got.nc + given));
    seen.add(got.nonce + got.nc + given);
    if (isRight && got.nonce === state.nonce)
      return respond ? respond(request, response, user) : response.end(request.body);
    const challenge = `${before}Digest realm=${JSON.stringify(realm)}, nonce="${state.nonce}", opaque="o=1", algorithm=${algorithm}${qop && `, qop="${qop}"`}${isRight ? ', stale=TRUE' : ''}${more}`;
    response.writeHead(401, { 'www-authenticate': challenge, ...refusal }).end('who?');
  });
  const answers = () => server.requests.map(({ headers }) => fieldsOf(headers.authorization));
  return { ...server, state, answers };
}

const clientOf = (server, config = {}, user = ADA) =>
  rezo.create({ baseURL: server.url, features: [digest(user)], ...config });

describe.each(wires)('on %s', (adapter) => {
  test.each([
    ['rezo', rezo],
    ['rezo/core', core],
  ])('%s answers once, and then counts, also for calls made together', async (_name, base: any) => {
    const server = await serveDigest(adapter);
    const api = base.create({
      baseURL: server.url,
      adapter: rezo.getAdapter(adapter),
      features: [digest(ADA)],
    });
    expect((await api.post('/a b', { n: 1 }, { params: { q: "it's é" } })).data).toEqual({ n: 1 });
    await Promise.all([1, 2, 3, 4].map((n) => api.get(`/${n}`)));
    const counts = server.answers().map(({ nc }) => nc && Number(nc));
    expect(counts.toSorted()).toEqual([1, 2, 3, 4, 5, undefined]);
  });

  test('first calls that get the same nonce share its count', async () => {
    const server = await serveDigest(adapter);
    const api = clientOf(server, { adapter });
    await Promise.all([1, 2, 3, 4].map((n) => api.get(`/${n}`)));
    expect(new Set(server.answers().flatMap(({ nc }) => nc ?? [])).size).toBe(4);
  });

  test.each([true, false])('a stream is sent again, with the cookies of the 401 (jar: %s)', async (jar) => {
    const server = await serveDigest(adapter, { refusal: { 'set-cookie': 'node=7' } });
    const api = clientOf(server, { adapter, jar });
    const { data } = await api.put('/', Readable.from(['one ', 'two']), {
      headers: { Cookie: 'own=1; node=0' },
    });
    expect(data).toBe('one two');
    expect(server.requests[1].headers.cookie).toBe('own=1; node=7');
    await api.get('/');
    expect(server.requests[2].headers.cookie).toBe(jar ? 'node=7' : undefined);
  });

  test('a stream too long to keep fails clearly', async () => {
    const server = await serveDigest(adapter);
    const stream = Readable.from(Array.from({ length: 17 }, () => Buffer.alloc(2 ** 20)));
    const error = await failureOf(clientOf(server, { adapter }).put('/', stream));
    expect([error.code, error.status, server.requests.length]).toEqual(['ERR_BODY_NOT_REPLAYABLE', 401, 1]);
  });

  test('a redirect is answered afresh at home, and nowhere else', async () => {
    const other = await serveDigest(adapter);
    const respond = ({ url }, response) =>
      response.writeHead(302, { location: url === '/' ? '/next' : other.url }).end();
    const server = await serveDigest(adapter, { respond });
    const api = clientOf(server, { adapter });
    expect((await failureOf(api.get('/'))).status).toBe(401);
    await failureOf(api.get(other.url));
    expect(server.answers().map(({ uri }) => uri)).toEqual([undefined, '/', '/next']);
    expect(other.answers()).toEqual([{}, {}]);
  });

  test.each([
    ['', 'username'],
    [', charset=UTF-8', 'username*'],
    [', charset=UTF-8, userhash=true', 'userhash'],
  ])('a name beyond ASCII, with %j', async (more, field) => {
    const user = { username: 'Jäsøn "日本" à', password: 'x' };
    const server = await serveDigest(adapter, { more, users: [user] });
    await clientOf(server, { adapter }, user).get('/');
    expect(server.answers()[1]).toHaveProperty([field]);
  });
});

test.each([
  { algorithm: 'MD5-sess' },
  { algorithm: 'SHA-256' },
  { algorithm: 'SHA-256-sess' },
  { algorithm: 'SHA-512-256' },
  { qop: '' },
  { qop: 'auth-int' },
  { qop: 'auth-int, auth' },
  {
    algorithm: 'SHA-256',
    before: 'Negotiate YWJj==, Basic realm="Digest x", Digest realm="r", nonce="weak", ',
  },
  { more: ', Digest realm="r", nonce="z", algorithm=SHA-3, Bearer realm="other"' },
])('answers %j', async (options) => {
  const server = await serveDigest('http', options);
  const api = clientOf(server);
  expect([(await api.post('/', 'a')).data, (await api.post('/', 'b')).data]).toEqual(['a', 'b']);
  expect(server.requests).toHaveLength(3);
});

test('a challenge that cannot be answered is named', async () => {
  const server = await serveDigest('http', { qop: 'auth-conf' });
  const error = await failureOf(clientOf(server).get('/'));
  expect([error.code, error.message]).toEqual(['ERR_NOT_SUPPORT', expect.stringContaining('auth-conf')]);
});

test('a stale nonce is answered, and nextnonce is taken up', async () => {
  const respond = ({ url }, response) => {
    if (url === '/turn')
      response.setHeader('authentication-info', `nextnonce="${(server.state.nonce = 'n3')}"`);
    response.end();
  };
  const server = await serveDigest('http', { respond });
  const api = clientOf(server);
  await api.get('/');
  server.state.nonce = 'n2';
  await api.get('/turn');
  await api.get('/');
  const used = server.answers().map(({ nonce, nc }) => nonce && `${nonce} ${Number(nc)}`);
  expect(used).toEqual([undefined, 'n1 1', 'n1 2', 'n2 1', 'n3 1']);
});

test('a server that calls every nonce stale is given up on', async () => {
  const server = await serveDigest('http', { users: [], more: ', stale=true' });
  expect((await failureOf(clientOf(server).get('/'))).status).toBe(401);
  expect(server.requests).toHaveLength(4);
});

test.each([rezo, core])('a wrong password costs two requests, and shows nowhere', async (base: any) => {
  const server = await serveDigest('http');
  const trace = watchTrace();
  const api = base.create({ baseURL: server.url, features: [digest({ ...ADA, password: 'mistaken' })] });
  await failureOf(api.get('/'));
  const error = await failureOf(api.get('/'));
  expect([error.status, error.response.data, server.requests.length]).toEqual([401, 'who?', 4]);
  expect(trace.length > 0).toBe(base === rezo);
  expect(shownOf(error) + trace).not.toMatch(new RegExp(`mistaken|${server.answers()[3].response}`));
});

test('pages of another origin, and a redirect back from one, get no answer', async () => {
  const respond = (_request, response) => response.setHeader('link', `<${other.url}>; rel="next"`).end('[1]');
  const server = await serveDigest('http', { respond });
  const other = await serveRecording('http', (_request, response) =>
    response.writeHead(302, { location: `${server.url}/chosen` }).end(),
  );
  const pages = rezo.create({ features: [digest(ADA)] }).paginate(server.url);
  const read = async () => {
    for await (const _ of pages);
  };
  expect((await failureOf(read())).status).toBe(401);
  expect(other.requests[0].headers.authorization).toBeUndefined();
  expect(server.answers().map(({ uri }) => uri)).toEqual([undefined, '/', undefined]);
});

test('a cache never serves one user the response of another', async () => {
  const users = [ADA, { username: 'bob', password: 'b' }];
  const respond = (_request, response, user) =>
    response.setHeader('cache-control', 'max-age=60').end(user.username);
  const server = await serveDigest('http', { users, respond });
  const ada = clientOf(server, { cache: true });
  const bob = ada.extend({ features: [digest(users[1])] });
  const intruder = ada.extend({ features: [digest({ ...ADA, password: 'guess' })] });
  expect([(await ada.get('/')).data, (await bob.get('/')).data]).toEqual(['ada', 'bob']);
  expect((await failureOf(intruder.get('/'))).status).toBe(401);
  // Each answer to the challenge differs, and the user is still known.
  await ada.get('/');
  expect(await ada.get('/')).toMatchObject({ data: 'ada', fromCache: true });
});

test('the credentials of a call win, and a custom adapter is refused', async () => {
  const server = await serveDigest('http');
  const adapter = stubAdapter();
  const api = clientOf(server);
  await failureOf(api.get('/', { auth: { username: 'a', password: 'b' } }));
  await failureOf(api.get('/', { headers: { Authorization: false } }));
  expect(server.requests.map(({ headers }) => headers.authorization)).toEqual(['Basic YTpi', undefined]);
  expect((await failureOf(api.get('/', { adapter }))).message).toBe(
    'digest is not supported by a custom adapter',
  );
  expect(adapter.configs).toEqual([]);
});

test('only the latest origins are remembered', async () => {
  let refusals = 0;
  const answer = (request) => {
    if (request.headers.has('authorization')) return new Response('');
    refusals += 1;
    return new Response('', { status: 401, headers: { 'www-authenticate': 'Digest realm="r", nonce="n"' } });
  };
  const fetch = async (input, init) => answer(new Request(input, init));
  const api = core.create({ adapter: 'fetch', env: { fetch }, features: [digest(ADA)] });
  for (let n = 0; n < 1200; n += 1) await api.get(`http://127.0.0.1:${20_000 + n}/`);
  await api.get('http://127.0.0.1:21199/');
  expect(refusals).toBe(1200);
  await api.get('http://127.0.0.1:20000/');
  expect(refusals).toBe(1201);
});

test.each([
  [undefined, 'digest.username'],
  [{ username: 'a' }, 'digest.password'],
  [{ username: 'a', password: ['hunter2'] }, 'digest.password'],
  [{ ...ADA, user: 'a' }, 'digest.user'],
])('%j is refused at once', (options, key) => {
  expect(() => digest(options as any)).toThrow(key);
});
