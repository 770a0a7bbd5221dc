import { inspect } from 'node:util';
import rezo, { AxiosError, RezoError } from 'rezo';
import { describe, expect, test } from 'vitest';
import { adapters } from '../../support/adapters';
import { failureOf } from '../../support/failure';
import { closedPort, serve } from '../../support/server';

const serveStatus = () =>
  serve((request, response) => response.writeHead(Number(request.url.slice(1, 4))).end());
const FLAGS = ['isTimeout', 'isNetworkError', 'isHttpError', 'isProxyError', 'isTlsError', 'isRetryable'];
const flagsOf = (error) => FLAGS.filter((flag) => error[flag]);

describe.for(adapters)('on %s', (adapter) => {
  const client = rezo.create({ adapter });

  test('flags and suggestions tell failures apart', async () => {
    const [statuses, silent, secure] = await Promise.all([
      serveStatus(),
      serve(() => {}),
      serve(() => {}, { tls: true }),
    ]);
    const errors = [
      await failureOf(client.get(`${statuses.url}/404`)),
      await failureOf(client.get(`${statuses.url}/503`)),
      await failureOf(client.get(silent.url, { timeout: 20 })),
      await failureOf(client.get(`http://127.0.0.1:${await closedPort()}`)),
      await failureOf(client.get(secure.url)),
      await failureOf(client.get(silent.url, { signal: AbortSignal.timeout(20) })),
    ];
    expect(errors.map(flagsOf)).toEqual([
      ['isHttpError'],
      ['isHttpError', 'isRetryable'],
      ['isTimeout', 'isRetryable'],
      ['isNetworkError', 'isRetryable'],
      ['isTlsError'],
      [],
    ]);
    expect(new Set(errors.map((error) => error.suggestion)).size).toBe(errors.length);
  });

  test('a logged or serialised error is short and holds no credential', async () => {
    const { port } = await serveStatus();
    const error = await failureOf(
      client.post(
        `http://ada:s3cret1@127.0.0.1:${port}/500?api_key=s3cret2&page=7`,
        { password: 's3cret3', pin: 's3cret0' },
        {
          headers: { Cookie: 'id=s3cret4', 'X-Api-Key': 's3cret5', 'X-Private': 's3cret6' },
          sensitiveHeaders: ['X-Private'],
          redact: ['pin'],
          auth: { username: 'ada', password: 's3cret7' },
          params: { access_token: 's3cret8' },
          cookies: { id: 's3cret9' },
        },
      ),
    );
    for (const text of [inspect(error), inspect({ wrapped: error }, { depth: 9 }), JSON.stringify(error)]) {
      expect(text).not.toContain('s3cret');
      for (const fact of ['POST', `127.0.0.1:${port}/500`, 'page=7', error.suggestion])
        expect(text).toContain(fact);
      expect(text.length).toBeLessThan(4000);
    }
    expect(error.config.auth.password).toBe('s3cret7');
  });

  test('the stack names the function that awaited, after retries too', async () => {
    const { url } = await serve(() => {});
    async function loadInvoices() {
      await client.get(url, { timeout: 10, retry: { limit: 1, delay: 1 } });
    }
    expect((await failureOf(loadInvoices())).stack).toContain('loadInvoices');
  });

  test('a bad URL is named', async () => {
    const error = await failureOf(client.get('example/users'));
    expect(error).toMatchObject({ name: 'TypeError', code: 'ERR_INVALID_URL', message: 'Invalid URL' });
    for (const text of [error.input, error.suggestion, error.stack]) expect(text).toContain('example/users');
  });
});

test('RezoError is AxiosError, and its flags can be overwritten', () => {
  const error = new RezoError('late', 'ETIMEDOUT');
  expect([error instanceof AxiosError, RezoError.isRezoError(error), error.isRetryable]).toEqual([
    true,
    true,
    true,
  ]);
  error.isRetryable = false;
  expect(error.isRetryable).toBe(false);
});

test('when every address of a name fails, the message lists them', async () => {
  const port = await closedPort();
  const lookup = async () => [[{ address: '127.0.0.1' }, { address: '127.0.0.2' }]];
  const { message } = await failureOf(rezo.get(`http://two.test:${port}`, { lookup }));
  expect(message).toMatch(/127\.0\.0\.1.*127\.0\.0\.2/);
});

test('a copy of an error has its members, and another error keeps its own', async () => {
  const { url } = await serveStatus();
  const [error, other] = await Promise.all(
    [404, 500].map((status) => failureOf(rezo.get(`${url}/${status}`))),
  );
  const byName = {};
  for (const name of Object.getOwnPropertyNames(error))
    Object.defineProperty(byName, name, Object.getOwnPropertyDescriptor(error, name)!);
  const heir = Object.create(error);

  for (const copy of [byName, heir, { ...error }, new Proxy(error, {})])
    expect(copy.response).toBe(error.response);
  heir.response = other.response;
  expect([error, heir, other].map(({ response }) => response.status)).toEqual([404, 500, 500]);
  expect(heir.config).toBe(error.config);
});
