import { createHash, generateKeyPairSync, randomUUID, sign } from 'node:crypto';
import http from 'node:http';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import Provider from 'oidc-provider';
import rezo from 'rezo';
import { digest, oauth2 } from 'rezo/auth';
import { describe, expect, test, vi } from 'vitest';
import { failureOf } from '../support/failure';
import { startApache } from '../support/programs/apache';
import { listen, serve } from '../support/server';

const ADAPTERS = ['http', 'fetch', 'undici', 'curl'];
const USER = { username: 'zoë', password: 'pässword' };

function startDigestSite(lifetime = 300) {
  const key = (realm) => createHash('md5').update(`${USER.username}:${realm}:${USER.password}`).digest('hex');
  const protect = (path, realm) => `<Location ${path}>
    AuthType Digest\nAuthName "${realm}"\nAuthUserFile users\nAuthDigestNonceLifetime ${lifetime}\nRequire valid-user
    </Location>`;
  return startApache({
    modules: ['auth_digest', 'authn_core', 'authn_file', 'authz_user', 'dir'],
    directives: `${protect('/', 'the site')}\n${protect('/inner', 'inner')}`,
    files: {
      users: ['the site', 'inner'].map((realm) => `${USER.username}:${realm}:${key(realm)}\n`).join(''),
      'site/a b.txt': 'a',
      'site/folder/index.html': 'index',
      'site/inner/b.txt': 'b',
    },
  });
}

describe.each(ADAPTERS)('digest against Apache, on %s', (adapter) => {
  test('one challenge serves bodies, params, redirects and calls made together', async () => {
    const apache = await startDigestSite();
    const api = rezo.create({ baseURL: apache.url, adapter, features: [digest(USER)] });
    expect((await api.post('/a b.txt', Readable.from(['body']))).data).toBe('a');
    await Promise.all([1, 2, 3, 4, 5].map((n) => api.get('/a b.txt', { params: { n, q: "it's é" } })));
    expect((await api.get('/folder')).data).toBe('index');
    await vi.waitFor(async () => expect(await apache.accessLog()).toHaveLength(9));
    expect((await apache.accessLog()).filter((line) => line.endsWith('401'))).toEqual(['POST /a b.txt 401']);
    expect([(await api.get('/inner/b.txt')).data, (await api.get('/a b.txt')).data]).toEqual(['b', 'a']);
  });

  test('a wrong password costs two requests', async () => {
    const apache = await startDigestSite();
    const features = [digest({ ...USER, password: 'wrong' })];
    expect((await failureOf(rezo.create({ adapter, features }).get(apache.url))).status).toBe(401);
    await vi.waitFor(async () => expect(await apache.accessLog()).toEqual(['GET / 401', 'GET / 401']));
  });
});

test('digest answers a nonce that Apache has let go stale', async () => {
  const apache = await startDigestSite(1);
  const api = rezo.create({ baseURL: apache.url, features: [digest(USER)] });
  await api.get('/a b.txt');
  await sleep(1200);
  expect((await api.get('/a b.txt')).data).toBe('a');
  const refusals = (await apache.accessLog()).filter((line) => line.endsWith('401'));
  expect(refusals.length).toBeGreaterThanOrEqual(2);
});

const CLIENT = { clientId: 'my app:1', clientSecret: 'se+cret/with %41 and:more' };

/** An authorization server, and an API that asks it about each token. */
async function startProvider(method = 'client_secret_basic', jwks = undefined) {
  const server = http.createServer();
  const { url } = await listen(server);
  const provider = new Provider(url, {
    clients: [
      {
        client_id: CLIENT.clientId,
        client_secret: CLIENT.clientSecret,
        token_endpoint_auth_method: method,
        ...(jwks && { jwks }),
        grant_types: ['client_credentials', 'authorization_code', 'refresh_token'],
        redirect_uris: [`${url}/back`],
      },
    ],
    scopes: ['offline_access', 'read', 'write'],
    features: { clientCredentials: { enabled: true }, devInteractions: { enabled: false } },
    rotateRefreshToken: true,
    findAccount: (_context, accountId) => ({ accountId, claims: () => ({ sub: accountId }) }),
  });
  server.on('request', provider.callback());
  const find = async (value) =>
    (await provider.ClientCredentials.find(value)) ?? provider.AccessToken.find(value);
  const api = await serve(async ({ headers }, response) => {
    const token = await find(headers.authorization?.slice('Bearer '.length));
    response.writeHead(token ? 200 : 401).end(token?.scope);
  });
  /** What a sign-in would have left with the program. */
  async function signIn() {
    const grant = new provider.Grant({ accountId: 'ada', clientId: CLIENT.clientId });
    grant.addOIDCScope('offline_access read');
    const [grantId, client] = [await grant.save(), await provider.Client.find(CLIENT.clientId)];
    const fields = {
      accountId: 'ada',
      client,
      grantId,
      scope: 'offline_access read',
      gty: 'authorization_code',
    };
    return new provider.RefreshToken(fields).save();
  }
  const revoke = async (value) => (await find(value)).destroy();
  return { tokenUrl: `${url}/token`, baseURL: api.url, signIn, revoke };
}

describe.each(ADAPTERS)('oauth2 against oidc-provider, on %s', (adapter) => {
  test.each([
    ['basic', 'client_secret_basic'],
    ['body', 'client_secret_post'],
  ] as const)('client credentials, with clientAuth: %s', async (clientAuth, method) => {
    const { tokenUrl, baseURL } = await startProvider(method);
    const options = { tokenUrl, ...CLIENT, clientAuth, scope: ['read', 'write'] };
    const get = (given) => rezo.create({ baseURL, adapter, features: [oauth2(given)] }).get('/');
    expect((await get(options)).data).toBe('read write');
    const error = await failureOf(get({ ...options, clientSecret: 'wrong' }));
    expect([error.code, error.cause.code, error.cause.status]).toEqual([
      'ERR_TOKEN_REFRESH',
      'invalid_client',
      401,
    ]);
  });

  test('a rotating refresh token is used once, however many calls wait', async () => {
    const { tokenUrl, baseURL, signIn, revoke } = await startProvider();
    const [refreshToken, tokens] = [await signIn(), []];
    const options = { tokenUrl, ...CLIENT, refreshToken, onToken: (token) => tokens.push(token) };
    const api = rezo.create({ baseURL, adapter, features: [oauth2(options)] });
    for (let round = 0; round < 3; round += 1) {
      await Promise.all([1, 2, 3, 4].map(() => api.get('/')));
      await revoke(tokens[round].accessToken);
    }
    expect(new Set(tokens.map((token) => token.refreshToken)).size).toBe(3);
    const replay = await failureOf(rezo.create({ baseURL, adapter, features: [oauth2(options)] }).get('/'));
    expect(replay.cause.code).toBe('invalid_grant');
  });
});

test('oauth2 logs in to oidc-provider with a signed assertion, each time', async () => {
  const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const jwks = { keys: [publicKey.export({ format: 'jwk' })] };
  const { tokenUrl, baseURL, revoke } = await startProvider('private_key_jwt', jwks);
  const { clientId } = CLIENT;
  const params = () => {
    const claims = {
      iss: clientId,
      sub: clientId,
      aud: tokenUrl,
      jti: randomUUID(),
      exp: Math.floor(Date.now() / 1000) + 60,
    };
    const text = [{ alg: 'RS256' }, claims]
      .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
      .join('.');
    return {
      client_assertion_type: 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer',
      client_assertion: `${text}.${sign('sha256', Buffer.from(text), privateKey).toString('base64url')}`,
    };
  };
  const tokens = [];
  const onToken = ({ accessToken }) => tokens.push(accessToken);
  const api = rezo.create({
    baseURL,
    features: [oauth2({ tokenUrl, clientId, scope: 'read', params, onToken })],
  });
  await api.get('/');
  await revoke(tokens[0]);
  expect([(await api.get('/')).data, tokens.length]).toEqual(['read', 2]);
});
