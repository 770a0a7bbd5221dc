import { Readable } from 'node:stream';
import { rootCertificates } from 'node:tls';
import rezo from 'rezo';
import { awsSigV4, oauth2 } from 'rezo/auth';
import core from 'rezo/core';
import { breaker, guard } from 'rezo/features';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { certificates, issueCertificate } from '../../support/certificates';
import { failureOf } from '../../support/failure';
import { serveProxy } from '../../support/proxies';
import { serveRecording } from '../../support/recording';
import { serve } from '../../support/server';
import { shownOf, watchTrace } from '../../support/shown';
import { wires } from '../../support/wires';

const CLIENT = { clientId: 'my app:1', clientSecret: 'sé+cret/value' };

afterEach(() => void vi.useRealTimers());

function skip(milliseconds: number) {
  const now = Date.now();
  vi.useFakeTimers({ toFake: ['Date'], now: now + milliseconds });
}

/** The API accepts only the latest token. A test may set `state.issue` and `state.respond`. */
async function setUp({ adapter = 'http', base = rezo, options = {}, ...config }: any = {}) {
  const state: any = { issued: 0 };
  const issuer = await serveRecording('http', async (request, response) => {
    if (await state.issue?.(request, response)) return;
    const n = ++state.issued;
    const token = { access_token: `access-${n}`, refresh_token: `refresh-${n}`, token_type: 'Bearer' };
    response.end(JSON.stringify({ ...token, expires_in: '3600' }));
  });
  const server = await serveRecording(adapter, async (request, response) => {
    if (await state.respond?.(request, response)) return;
    const isValid = request.headers.authorization === `Bearer access-${state.issued}`;
    response.writeHead(isValid ? 200 : 401).end(request.body);
  });
  const features = [oauth2({ tokenUrl: `${issuer.url}/token`, ...CLIENT, ...options })];
  const api = base.create({ baseURL: server.url, adapter: rezo.getAdapter(adapter), features, ...config });
  const sent = () => server.requests.map(({ headers }) => headers.authorization?.slice(7));
  const forms = () => issuer.requests.map(({ body }) => String(body));
  return { api, state, issuer, server, sent, forms };
}

describe.each(wires)('on %s', (adapter) => {
  test.each([
    ['rezo', rezo],
    ['rezo/core', core],
  ])('calls of %s share a token, and one renewal after a 401', async (_name, base) => {
    const { api, state, issuer, forms } = await setUp({ adapter, base, options: { scope: ['a', 'b:c'] } });
    await Promise.all([1, 2, 3].map(() => api.get('/')));
    expect(forms()).toEqual(['grant_type=client_credentials&scope=a+b%3Ac']);
    expect(atob(issuer.requests[0].headers.authorization.slice(6))).toBe('my+app%3A1:s%C3%A9%2Bcret%2Fvalue');
    state.issued += 1;
    const responses = await Promise.all(['x', 'y', 'z'].map((text) => api.post('/', Readable.from([text]))));
    expect(responses.map(({ data }) => data)).toEqual(['x', 'y', 'z']);
    expect(forms()).toEqual([forms()[0], forms()[0]]);
  });

  test('neither the token nor the secret follows a redirect elsewhere', async () => {
    const other = await serveRecording(adapter, (_request, response) => response.writeHead(401).end());
    const { api, state, forms } = await setUp({ adapter, options: { clientAuth: 'body' } });
    const redirect = (_request, response) => response.writeHead(307, { location: other.url }).end() ?? true;
    state.issue = redirect;
    expect((await failureOf(api.get('/'))).message).toContain('307 with a redirect');
    expect(other.requests).toEqual([]);
    Object.assign(state, { issue: undefined, respond: redirect });
    await failureOf(api.get('/'));
    await failureOf(api.get(other.url));
    expect(other.requests.map(({ headers }) => headers.authorization)).toEqual([undefined, undefined]);
    expect(forms()).toHaveLength(2);
    expect(forms()[1]).toContain('client_id=my+app%3A1&client_secret=s%C3%A9%2Bcret%2Fvalue');
  });
});

test('a 401 renews once', async () => {
  const { api, state, sent } = await setUp();
  state.respond = (_request, response) => response.writeHead(401).end();
  expect((await failureOf(api.get('/'))).status).toBe(401);
  expect(sent()).toEqual(['access-1', 'access-2']);
});

test('a token is renewed before it expires, and serves on if that fails', async () => {
  const { api, state, sent, forms } = await setUp();
  await api.get('/');
  skip(3_500_000);
  await api.get('/');
  skip(75_000);
  await api.get('/');
  state.issue = (_request, response) => response.writeHead(503).end();
  skip(3_575_000);
  await api.get('/');
  expect([sent(), forms().length]).toEqual([['access-1', 'access-1', 'access-2', 'access-2'], 3]);
  skip(30_000);
  expect((await failureOf(api.get('/'))).code).toBe('ERR_TOKEN_REFRESH');
});

test('a token that expires in the queue is renewed there, while onToken uses the client', async () => {
  const onToken = () => api.get('/store');
  const { api, state, server } = await setUp({ queue: { concurrency: 1 }, options: { onToken } });
  state.respond = ({ url }) => void (url === '/slow' && skip(4_000_000));
  await Promise.all([api.get('/slow'), api.get('/late')]);
  await api.get('/last');
  const seen = server.requests.map(({ url, headers }) => `${url} ${headers.authorization.slice(-1)}`);
  expect(seen.toSorted()).toEqual(['/last 2', '/late 2', '/slow 1', '/store 1', '/store 2']);
});

test('a refresh token rotates, and one that could not be stored is offered again', async () => {
  const onToken = vi.fn();
  const options = { clientSecret: undefined, refreshToken: 'refresh-0', onToken, params: { audience: 'a' } };
  const { api, state, forms } = await setUp({ options });
  await api.get('/');
  state.issued += 1;
  onToken.mockImplementation(() => Promise.reject(new Error('disk full')));
  expect((await failureOf(api.get('/'))).cause.message).toBe('disk full');
  onToken.mockReset();
  await api.get('/');
  expect(onToken.mock.calls).toEqual([
    [{ accessToken: 'access-3', refreshToken: 'refresh-3', expiresAt: expect.any(Number), scope: undefined }],
  ]);
  expect(forms()).toEqual(
    [0, 1].map((n) => `grant_type=refresh_token&refresh_token=refresh-${n}&client_id=my+app%3A1&audience=a`),
  );
});

test.each([
  ['client credentials', {}, 200, 3],
  ['a refresh token', { refreshToken: 'once' }, 'ERR_TOKEN_REFRESH', 1],
])("the client's retry and a token request with %s", async (_name, options, outcome, requests) => {
  const onRetry = vi.fn();
  const { api, state, issuer } = await setUp({ options, retry: { limit: 2, delay: 1, onRetry } });
  const faults = [(response) => response.writeHead(503).end(), (response) => response.destroy()];
  state.issue = (_request, response) => faults.shift()?.(response);
  const result = await api.get('/').then(
    ({ status }) => status,
    ({ code }) => code,
  );
  expect([result, issuer.requests.length, onRetry.mock.calls]).toEqual([outcome, requests, []]);
});

test('a caller that cancels does not fail the others', async () => {
  const { api, state, forms } = await setUp();
  const controller = new AbortController();
  const first = failureOf(api.get('/', { signal: controller.signal }));
  state.issue = async () => void (controller.abort(), await first);
  expect((await api.get('/')).status).toBe(200);
  expect([(await first).code, forms().length]).toEqual(['ERR_CANCELED', 1]);
});

test('token requests keep to retry.budget', async () => {
  const { api, state, issuer } = await setUp({ retry: { delay: 0, budget: {} } });
  state.issue = (_request, response) => response.writeHead(503).end();
  for (let call = 0; call < 100; call++) await failureOf(api.get('/'));
  expect(issuer.requests.length).toBeGreaterThan(100);
  expect(issuer.requests.length).toBeLessThanOrEqual(130);
});

test.each(['a signal', 'destroy()', 'timeouts.total'])(
  'a stalled token request ends when %s ends its last waiter',
  async (way) => {
    const { api, state } = await setUp();
    const controller = new AbortController();
    const closed = new Promise((resolve) => {
      state.issue = (_request, response) => {
        if (way === 'a signal') controller.abort();
        if (way === 'destroy()') api.destroy();
        return response.on('close', resolve);
      };
    });
    const config = {
      signal: controller.signal,
      timeouts: way === 'timeouts.total' ? { total: 500 } : undefined,
    };
    for (const error of await Promise.all([1, 2].map(() => failureOf(api.get('/', config)))))
      expect(way === 'timeouts.total' ? error.isTimeout : rezo.isCancel(error)).toBe(true);
    await closed;
    state.issue = undefined;
    expect((await api.get('/')).status).toBe(200);
  },
);

test("destroy() leaves the retries of a token request to another client's calls", async () => {
  const { api, state } = await setUp({ retry: { delay: 200 } });
  state.issue = (_request, response) => {
    state.issue = undefined;
    setTimeout(() => api.destroy(), 100);
    return response.writeHead(503).end();
  };
  const [error, response] = await Promise.all([failureOf(api.get('/')), api.create().get('/')]);
  expect([error.code, response.status]).toEqual(['ERR_CANCELED', 200]);
});

test('a refresh token that rotates after its last waiter has left is stored', async () => {
  const onToken = vi.fn();
  const { api, state, forms } = await setUp({ options: { refreshToken: 'refresh-0', onToken } });
  const controller = new AbortController();
  const failure = failureOf(api.get('/', { signal: controller.signal }));
  state.issue = async () => void (controller.abort(), await failure);
  await expect.poll(() => onToken.mock.calls[0]?.[0].refreshToken).toBe('refresh-1');
  expect([(await api.get('/')).status, forms().length]).toEqual([200, 1]);
});

test.each(['proxy', 'proxyManager'])(
  'the token request goes through %s, and takes nothing else',
  async (key) => {
    const proxy = await serveProxy();
    const beforeRequest = vi.fn();
    const { api, issuer } = await setUp({
      [key]: key === 'proxy' ? proxy.url : { proxies: [proxy.url] },
      headers: { 'X-Api-Key': 'k' },
      params: { a: 1 },
      hooks: { beforeRequest: [beforeRequest] },
    });
    const interceptor = vi.fn((config) => config);
    api.interceptors.request.use(interceptor);
    await api.get('/');
    expect(JSON.stringify(proxy.requests)).toContain(`${issuer.url}/token`);
    expect([issuer.requests[0].url, issuer.requests[0].headers['x-api-key']]).toEqual(['/token', undefined]);
    expect([interceptor.mock.calls.length, beforeRequest.mock.calls.length]).toEqual([1, 1]);
  },
);

test("the token request has the client's current timeout", async () => {
  const { api, state } = await setUp();
  api.defaults.timeout = 40;
  state.issue = () => true;
  const error = await failureOf(api.get('/'));
  expect([error.code, error.cause.code]).toEqual(['ERR_TOKEN_REFRESH', 'ECONNABORTED']);
});

test('a custom adapter gets the token request, and then the token', async () => {
  const adapter = async (config) => {
    const data = config.url.endsWith('/token') ? { access_token: 'a' } : config.headers.get('authorization');
    return { status: 200, headers: {}, data, config };
  };
  const api = core.create({
    adapter,
    features: [oauth2({ tokenUrl: 'http://127.0.0.1:1/token', ...CLIENT })],
  });
  expect((await api.get('/me')).data).toBe('Bearer a');
});

test.each([
  [
    400,
    '{"error":"invalid_grant","error_description":"old-refresh, sé+cret/value"}',
    '400 with invalid_grant: [RED',
  ],
  [502, '<html>', '502 with no OAuth error'],
  [200, '{"refresh_token":"new-refresh"}', 'no usable access_token'],
  [200, '{"access_token":"new-access","token_type":"DPoP"}', 'the type DPoP'],
  [0, '', 'The token request failed'],
])('a token endpoint that answers %i %s is explained, without secrets', async (status, body, message) => {
  const trace = watchTrace();
  const { api, state, sent } = await setUp({ retry: true, options: { refreshToken: 'old-refresh' } });
  state.issue = (_request, response) => (status ? response.writeHead(status).end(body) : response.destroy());
  const error = await failureOf(api.get('/'));
  expect([error.code, error.message, sent()]).toEqual([
    'ERR_TOKEN_REFRESH',
    expect.stringContaining(message),
    [],
  ]);
  expect(shownOf(error) + trace).not.toMatch(/old-refresh|new-refresh|new-access|cret(\/|%2F)value|bXkrYXBw/);
});

test('a refused call shows no token', async () => {
  const trace = watchTrace();
  const { api, state } = await setUp();
  state.respond = (_request, response) => response.writeHead(401).end();
  expect(shownOf(await failureOf(api.get('/'))) + trace).not.toMatch(/access-\d|refresh-\d/);
});

test.each([
  [{ tokenUrl: '/token' }, 'oauth2.tokenUrl'],
  [{ tokenUrl: 'https://a:b@example.com' }, 'oauth2.tokenUrl'],
  [{ clientId: undefined }, 'oauth2.clientId'],
  [{ clientSecret: undefined }, 'oauth2.clientSecret'],
  [{ refreshToken: '' }, 'oauth2.refreshToken'],
  [{ scope: [1] }, 'oauth2.scope'],
  [{ scopes: 'a' }, 'oauth2.scopes'],
])('%j is refused at once', (options, key) => {
  expect(() => oauth2({ tokenUrl: 'https://example.com', ...CLIENT, ...options } as any)).toThrow(key);
});

test('a breaker spares a token endpoint that is down', async () => {
  const { api, state, issuer } = await setUp();
  const guarded = api.create({ features: [breaker({ minRequests: 3 })] });
  state.issue = (_request, response) => response.writeHead(503).end();
  for (let call = 0; call < 10; call++) await failureOf(guarded.get('/'));
  expect([(await failureOf(guarded.get('/'))).cause.code, issuer.requests.length]).toEqual([
    'ERR_CIRCUIT_OPEN',
    3,
  ]);
});

test('the guard covers the token request', async () => {
  const { api, issuer } = await setUp();
  const error = await failureOf(api.create({ features: [guard()] }).get('/'));
  expect([error.code, error.cause.code, issuer.requests]).toEqual([
    'ERR_TOKEN_REFRESH',
    'ERR_ADDRESS_BLOCKED',
    [],
  ]);
  expect((await api.create({ features: [guard({ allow: ['127.0.0.1'] })] }).get('/')).status).toBe(200);
});

test("the token request has the client's certificate, and no other feature's credentials", async () => {
  const { ca, cert, key } = certificates;
  const issuer = await serve(
    ({ socket }: any, response) =>
      response.end(
        JSON.stringify({ access_token: socket.getPeerCertificate().raw ? 'certified' : 'anonymous' }),
      ),
    { tls: { requestCert: true, rejectUnauthorized: false } },
  );
  const server = await serve(({ headers }, response) => response.end(headers.authorization));
  const features = [
    oauth2({ tokenUrl: issuer.url, ...CLIENT, clientAuth: 'body' }),
    awsSigV4({ region: 'a', service: 'b', credentials: { accessKeyId: 'c', secretAccessKey: 'd' } }),
  ];
  const api = rezo.create({ baseURL: server.url, tls: { ca, cert, key }, features });
  expect((await api.get('/')).data).toBe('Bearer certified');
  expect(issuer.requests[0].headers.authorization).toBeUndefined();
});

describe('servers that do not go by the book', () => {
  const inAnHour = Math.floor(Date.now() / 1000) + 3600;
  const reply = (status, body) => (_request, response) =>
    response.writeHead(status).end(typeof body === 'string' ? body : JSON.stringify(body)) ?? true;

  test.each([
    ['Apigee', { access_token: 'access-0', token_type: 'BearerToken', expires_in: '3599' }],
    [
      'a Slack bot',
      { access_token: 'access-0', token_type: 'bot', expires_in: 3600, authed_user: { access_token: 'b' } },
    ],
    [
      'a Slack user',
      { ok: true, authed_user: { access_token: 'access-0', token_type: 'user', expires_in: 3600 } },
    ],
    ['GitHub', 'access_token=access%2D0&expires_in=3600&scope=&token_type=bearer\n'],
    ['Azure', { access_token: 'access-0', expires_on: String(inAnHour) }],
    ['a server in camel case', { accessToken: 'access-0', tokenType: 'Bearer', expiresIn: 3600 }],
    ['a server in Pascal case', { Result: { AccessToken: 'access-0', ExpiresIn: 3600 } }],
    ['a server with both spellings', { access_token: 'access-0', accessToken: 'b', expires_in: 3600 }],
    ['a server that names the scheme', { access_token: 'Bearer access-0', expires_in: 3600 }],
    ['a server that counts milliseconds', { access_token: 'access-0', expires_at: inAnHour * 1000 }],
    ['a server that gives a date', { accessToken: 'access-0', expiresAt: new Date(inAnHour * 1000) }],
    ['a gateway', { error: null, message: 'ok', data: { access_token: 'access-0', expires_at: inAnHour } }],
  ])('the reply of %s is used', async (_name, body) => {
    const onToken = vi.fn();
    const { api, state, sent } = await setUp({ options: { onToken } });
    state.issue = reply(200, body);
    await api.get('/');
    expect(sent()).toEqual(['access-0']);
    expect(Math.abs(onToken.mock.calls[0][0].expiresAt / 1000 - inAnHour)).toBeLessThan(600);
  });

  test.each([
    [
      200,
      { ok: false, error: 'invalid_refresh_token' },
      'invalid_refresh_token',
      '200 with invalid_refresh_token',
    ],
    [200, 'error=bad_refresh_token&error_description=It+is+old', 'bad_refresh_token', 'It is old'],
    [401, { ErrorCode: 'invalid_client', Error: 'Unknown id' }, 'invalid_client', 'Unknown id'],
    [
      500,
      { fault: { faultstring: 'No such app', detail: { errorcode: 'oauth.v2.X' } } },
      'oauth.v2.X',
      'No such app',
    ],
    [403, { error: { code: 403, status: 'DENIED', message: 'Not you' } }, 'DENIED', 'Not you'],
    [
      200,
      { a: { access_token: 'a' }, b: { access_token: 'b' } },
      'ERR_BAD_RESPONSE',
      'no usable access_token',
    ],
  ])('the refusal %i %j is explained', async (status, body, code, message) => {
    const { api, state } = await setUp();
    state.issue = reply(status, body);
    const { cause } = await failureOf(api.get('/'));
    expect([cause.code, cause.message]).toEqual([code, expect.stringContaining(message)]);
  });

  test.each([
    [200, { refresh_token: 'new' }],
    [200, { refreshToken: 'new', accessToken: 'a', tokenType: 'DPoP' }],
    [200, { refresh_token: 'new', access_token: 'a', token_type: 'DPoP' }],
    [401, { refresh_token: 'new', error: 'invalid_client' }],
  ])('the refresh token of the refused reply %i %j is stored before the call fails', async (status, body) => {
    const stored = [];
    const onToken = async ({ refreshToken }) => {
      await api.get('/store').catch(() => {});
      stored.push(refreshToken);
    };
    const { api, state, forms } = await setUp({ options: { refreshToken: 'old', onToken } });
    state.issue = reply(status, body);
    expect([(await failureOf(api.get('/'))).code, stored]).toEqual(['ERR_TOKEN_REFRESH', ['new']]);
    state.issue = undefined;
    await api.get('/');
    expect(forms().map((form) => new URLSearchParams(form).get('refresh_token'))).toEqual(['old', 'new']);
  });

  test.each([
    [400, { error: 'invalid_client' }],
    [401, { error: 'unauthorized_client' }],
    [401, { error: 'access_denied' }],
    [200, { error: 'bad_client_secret' }],
  ])('after %i %j, the secret is tried unencoded, and that is remembered', async (status, body) => {
    const { api, state, issuer } = await setUp({ options: { clientId: 'app', clientSecret: 'a@b+c' } });
    const pairOf = ({ headers }) => atob(headers.authorization.slice(6));
    state.issue = (request, response) =>
      pairOf(request) !== 'app:a@b+c' && reply(status, body)(request, response);
    await api.get('/');
    state.issued += 1;
    await api.get('/');
    expect(issuer.requests.map(pairOf)).toEqual(['app:a%40b%2Bc', 'app:a@b+c', 'app:a@b+c']);
  });

  test.each([
    ['a@b', 'invalid_client', 2],
    ['plain', 'invalid_client', 1],
    ['a@b', 'invalid_scope', 1],
  ])('the secret %s and the error %s cost %i requests', async (clientSecret, error, requests) => {
    const { api, state, issuer } = await setUp({ options: { clientId: 'app', clientSecret } });
    state.issue = reply(400, { error });
    expect([(await failureOf(api.get('/'))).cause.code, issuer.requests.length]).toEqual([error, requests]);
  });

  test('an assertion takes the place of the secret, is made for each token, and is masked', async () => {
    let made = 0;
    const params = async () => ({ client_assertion: `proof-${++made}` });
    const { api, state, forms } = await setUp({
      options: { clientId: 'app', clientSecret: undefined, params },
    });
    await api.get('/');
    state.issued += 1;
    state.issue = reply(400, { error: 'invalid_client', error_description: 'Bad proof-2' });
    expect(shownOf(await failureOf(api.get('/')))).not.toContain('proof-2');
    expect(forms()).toEqual(
      [1, 2].map((n) => `grant_type=client_credentials&client_id=app&client_assertion=proof-${n}`),
    );
  });

  test("a certificate takes the place of the secret, and the API's servername stays with the API", async () => {
    const { ca, cert, key } = certificates;
    const issuer = await serve(reply(200, { access_token: 'a' }), { tls: { ca, requestCert: true } });
    const server = await serve(({ headers }, response) => response.end(headers.authorization), {
      tls: issueCertificate(['api.internal']),
    });
    const features = [oauth2({ tokenUrl: issuer.url, clientId: 'app' })];
    const tls = { ca, cert, key, servername: 'api.internal' };
    expect((await rezo.create({ baseURL: server.url, tls, features }).get('/')).data).toBe('Bearer a');
  });

  test('the secret goes to no token endpoint that tls.ca does not vouch for', async () => {
    const issuer = await serve(reply(200, { access_token: 'a' }), { tls: true });
    const server = await serve(({ headers }, response) => response.end(headers.authorization));
    const get = (tls) =>
      rezo
        .create({ baseURL: server.url, tls, features: [oauth2({ tokenUrl: issuer.url, ...CLIENT })] })
        .get('/');
    const { cause } = await failureOf(get({ ca: rootCertificates[0] }));
    expect([cause.message, issuer.requests]).toEqual([expect.stringContaining('certificate'), []]);
    expect((await get({ extraCa: certificates.ca })).data).toBe('Bearer a');
  });

  test.each(wires)(
    "on %s, the token request has its own headers and the client's User-Agent",
    async (adapter) => {
      const options = { headers: { 'X-Tenant': 't', accept: 'text/plain' } };
      const { api, issuer, server } = await setUp({ adapter, options, headers: { 'user-agent': 'mine/1' } });
      await api.get('/');
      expect(issuer.requests[0].headers).toMatchObject({
        'x-tenant': 't',
        accept: 'text/plain',
        'user-agent': 'mine/1',
      });
      expect(server.requests[0].headers['x-tenant']).toBeUndefined();
    },
  );
});
