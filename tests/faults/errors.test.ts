import { inspect } from 'node:util';
import rezo, { RezoError } from 'rezo';
import { describe, expect, test } from 'vitest';
import { failureOf } from '../support/failure';
import { runProgram } from '../support/program';
import { closedPort, serveRaw } from '../support/server';
import { http1Wires, wires } from '../support/wires';
import { serveFor } from './body-support';

/** As the console, JSON, and loggers that copy the enumerable properties would write it. */
const logsOf = (error) => [inspect(error), JSON.stringify(error), JSON.stringify({ err: { ...error } })];

function expectNoCredential(error) {
  for (const text of logsOf(error)) {
    expect(text).not.toContain('s3cret');
    expect(text.length).toBeLessThan(8000);
  }
}

describe.each(wires)('errors on %s', (adapter) => {
  const client = rezo.create({ adapter });
  const refusing = () =>
    serveFor(adapter, (_, response) => response.writeHead(500, { 'set-cookie': 'id=s3cret' }).end('why'));

  test.each(
    Object.entries({
      headers: { headers: { Authorization: 'Bearer s3cret', Cookie: 'a=s3cret' } },
      auth: { auth: { username: 'ada', password: 's3cret' } },
      bearer: { bearer: { token: 's3cret' } },
      cookies: { cookies: { a: 's3cret' } },
      proxyManager: { proxyManager: { proxies: ['http://ada:s3cret@127.0.0.1:1'] }, useProxyManager: false },
      http2Options: { http2Options: { key: 's3cret', pfx: 's3cret', passphrase: 's3cret' } },
      'an object in JSON': { method: 'post', data: { credentials: { value: 's3cret' } } },
      'a list in JSON': { method: 'post', data: { card: ['s3cret'] }, redact: ['card'] },
      'spaced JSON': { method: 'post', data: '{ "password" : "s3cret" }' },
      'JSON in JSON': { method: 'post', data: { payload: JSON.stringify({ token: 's3cret' }) } },
      'a nested form field': {
        method: 'post',
        form: { user: { pass: 's3cret', pin: 's3cret' } },
        redact: ['pin'],
      },
      'a list of pairs': { method: 'post', form: [['password', 's3cret']] },
      'a URL in params': { params: { next: 'https://ada:s3cret@example.com/?token=s3cret' } },
    }),
  )('a logged error has no credential from %s', async (_, config) => {
    const error = await failureOf(client((await refusing()).url, config));
    expect(error.status).toBe(500);
    expectNoCredential(error);
  });

  test('an uncaught error prints no credential', async () => {
    const config = JSON.stringify({ adapter, headers: { Authorization: 'Bearer s3cret' } });
    const source = `import rezo from 'rezo'; await rezo('${(await refusing()).url}', JSON.parse(process.env.CONFIG));`;
    const { stderr } = await runProgram(source, { env: { CONFIG: config } });
    expect(stderr).toContain('status code 500');
    expect(stderr).not.toContain('s3cret');
  });

  test.each([
    "(await client(url + '/cut', { responseType: 'stream' })).data",
    "client.stream(url + '/cut')",
    "client.jsonLines(url + '/cut')",
    "client.jsonLines(url + '/garbage')",
    "client.events(url + '/cut', { signal: AbortSignal.abort() })",
    "(await client.fetch(url + '/cut')).body",
    "[await client.download(url + '/garbage', '.')]",
    "[await client(url + '/lost?token=' + process.env.SECRET)]",
    '[await client.fetch(`http://ada:${process.env.SECRET}@[bad/`)]',
  ])('an uncaught error prints no credential: %s', async (items) => {
    const { url } = await serveFor(adapter, (request, response) => {
      response.setHeader('set-cookie', 'id=s3cret');
      if (request.url.startsWith('/lost')) return response.writeHead(302, { location: 'http://[bad' }).end();
      if (request.url === '/garbage') return response.end('{\n');
      response.write('\n', () =>
        setTimeout(() => (request.stream?.session ?? request.socket).destroy(), 200),
      );
    });
    const source = `import rezo from 'rezo';
      const url = '${url}';
      const client = rezo.create({ adapter: '${adapter}', headers: { Authorization: process.env.SECRET } });
      for await (const item of ${items});`;
    const { stderr } = await runProgram(source, { env: { SECRET: 's3cret' } });
    expect(stderr).toMatch(/code: ['"]ERR_/);
    expect(stderr).not.toContain('s3cret');
  });

  test.each(['validateStatus', 'transformResponse'])(
    'a %s that throws closes a streamed body',
    async (name) => {
      let closed = false;
      const { url } = await serveFor(adapter, (_, response) =>
        response.on('close', () => (closed = true)).write('a'),
      );
      const own = new Error('Mine');
      const fail = () => {
        throw own;
      };
      expect(await failureOf(client(url, { responseType: 'stream', [name]: fail }))).toBe(own);
      await expect.poll(() => closed, { timeout: 5000 }).toBe(true);
    },
  );

  test('params that are too deep name the option that allows them', async () => {
    const params = Array.from({ length: 120 }).reduce((a) => ({ a }), 1);
    expect((await failureOf(client((await refusing()).url, { params }))).suggestion).toContain('maxDepth');
  });

  test('a logger still sees the response, and the config keeps its real values', async () => {
    const auth = { username: 'ada', password: 's3cret' };
    const error = await failureOf(client((await refusing()).url, { auth }));
    expect(JSON.parse(JSON.stringify({ ...error })).response).toMatchObject({ status: 500, data: 'why' });
    expect(error.config.auth).toEqual(auth);
  });

  test.each(['http://ada:s3cret@[bad/?token=s3cret', 'ftp://ada:s3cret@127.0.0.1/', '/?token=s3cret'])(
    'a logged error has no credential from the Location %s',
    async (location) => {
      const { url } = await serveFor(adapter, (_, response) => response.writeHead(302, { location }).end());
      expectNoCredential(await failureOf(client(url, { maxRedirects: 2 })));
    },
  );

  test.each(['http://ada:s3cret/s3cret@127.0.0.1/', 'http://ada:s3cret#@127.0.0.1/'])(
    'a logged error has no credential from the invalid URL %s',
    async (url) => expectNoCredential(await failureOf(client(url))),
  );

  test('a named async function is in the stack, after retries and redirects', async () => {
    const { url } = await serveFor(adapter, (request, response) =>
      response.writeHead(request.url === '/' ? 302 : 503, { location: '/next' }).end(),
    );
    async function loadInvoices() {
      await client.get(url, { retry: { limit: 1, delay: 1 } });
    }
    expect((await failureOf(loadInvoices())).stack).toContain('loadInvoices');
  });

  test('when every address of a name fails, the message lists them', async () => {
    const lookup = async () => [[{ address: '127.0.0.1' }, { address: '::ffff:127.0.0.1' }]];
    const error = await failureOf(client.get(`http://two.test:${await closedPort()}`, { lookup }));
    // On fetch the message is axios's "Network Error", and the list is printed under it.
    expect(adapter === 'fetch' ? inspect(error) : error.message).toMatch(/127\.0\.0\.1.*::ffff:127\.0\.0\.1/);
  });

  test('a mistyped option value is named, and an unknown key passes', async () => {
    const { url } = await refusing();
    for (const name of [
      'timeout',
      'maxContentLength',
      'validateStatus',
      'hooks',
      'bigint',
      'retry',
      'adapter',
    ]) {
      const error = await failureOf(client(url, { [name]: 'soon' }));
      expect([error.code, error.message]).toEqual(['ERR_BAD_OPTION_VALUE', expect.stringContaining(name)]);
    }
    expect((await failureOf(client(url, { ours: 1 }))).config.ours).toBe(1);
  });
});

describe.each(http1Wires)('a malformed reply on %s', (adapter) => {
  const replying = (text) => serveRaw((socket) => socket.once('data', () => socket.end(`HTTP/1.1 ${text}`)));

  test('is not quoted by an uncaught error', async () => {
    const { url } = await replying('200 OK\r\nbad header\r\nSet-Cookie: id=s3cret\r\n\r\n');
    const { stderr } = await runProgram(
      `import rezo from 'rezo'; await rezo('${url}', { adapter: '${adapter}' });`,
    );
    expect(stderr).toMatch(/code: ['"](HPE_|ERR_NETWORK)/);
    expect(stderr).not.toContain('s3cret');
  });

  test.each([
    '101 Switching\r\n\r\n',
    '099 Early\r\n\r\n',
    '200 OK\r\nContent-Length: 1\r\nContent-Length: 2\r\n\r\nab',
  ])('has a listed code: %j', async (text) => {
    const { code } = await failureOf(rezo((await replying(text)).url, { adapter }));
    expect(code).toMatch(adapter === 'fetch' ? /^ERR_NETWORK$/ : /^(HPE_|ERR_BAD_RESPONSE$)/);
  });
});

test.each([400, 404])('a PAC script that is answered with %i is a failure of the proxy', async (status) => {
  const { url } = await serveFor('http', (_, response) => response.writeHead(status).end());
  const error = await failureOf(rezo(url, { proxy: `pac+${url}/proxy.pac` }));
  expect(error).toMatchObject({ code: 'ERR_PROXY_TUNNEL', isProxyError: true });
});

test('a URL in a message, a stack or a cause is masked in print', () => {
  const error = RezoError.from(new Error('No way to https://ada:s3cret@example.com/a?token=s3cret today'));
  for (const text of [inspect(error), JSON.stringify(error)]) {
    expect(text).not.toContain('s3cret');
    expect(text).toContain('@example.com/a?token=[REDACTED ****] today');
  }
});
