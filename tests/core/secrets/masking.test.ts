import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import rezo, { AxiosError } from 'rezo';
import core from 'rezo/core';
import { toCurl } from 'rezo/debug';
import { cassette } from 'rezo/testing';
import { describe, expect, test } from 'vitest';
import { failureOf } from '../../support/failure';
import { temporaryFolder } from '../../support/folder';
import { runProgram } from '../../support/program';
import { serve } from '../../support/server';
import { watchTrace } from '../../support/shown';

const RANDOM = 'Zk3v9QxT7mB2wLp8Rd5Hn1Ys';
const words = (text: string) => text.trim().split(/\s+/);
const refusing = () => serve((_request, response) => response.writeHead(403).end());

/** What each tool writes down of one failed call. */
async function writtenOf(config): Promise<Record<string, string>> {
  const path = join(temporaryFolder(), 'api.har');
  const events = watchTrace();
  const api = rezo.create({ baseURL: (await refusing()).url, features: [cassette(path)] });
  const error = await failureOf(api.request({ url: '/', method: 'post', ...config }));
  const trace = events.join();
  return { json: JSON.stringify(error), curl: toCurl(error), cassette: readFileSync(path, 'utf8'), trace };
}

describe('names', () => {
  const everywhere = (name: string, value: string) =>
    writtenOf({ headers: { [name]: value }, params: { [name]: value }, data: { outer: { [name]: value } } });

  test.each(
    words(`Authorization Proxy-Authorization X-API-Key api-key apikey x-goog-api-key X-Auth-Token X-Auth-Key
      PRIVATE-TOKEN X-Vault-Token X-Amz-Security-Token X-Shopify-Access-Token Ocp-Apim-Subscription-Key
      x-functions-key X-RapidAPI-Key DD-APPLICATION-KEY X-Parse-Master-Key X-CSRF-Token x-hasura-admin-secret
      access_token refresh_token id_token client_secret client_assertion code_verifier device_code SAMLResponse
      password passwd pwd pass new_password password_confirmation passphrase SecretAccessKey SessionToken
      private_key consumer_key accessToken authtoken jwt otp cvc PHPSESSID JSESSIONID`),
  )('%s is a secret', async (name) => {
    for (const [tool, text] of Object.entries(await everywhere(name, 'hunter')))
      expect(text, tool).not.toContain('hunter');
  });

  test.each(
    words(
      'key code session session_id sid signature sig X-Amz-Signature X-Hub-Signature-256 ticket appid hmac X-JFrog-Art-Api',
    ),
  )('%s is a secret only with a long random value', async (name) => {
    for (const [tool, text] of Object.entries(await everywhere(name, RANDOM)))
      expect(text, tool).not.toContain(RANDOM);
    for (const value of ['a.png', 'INVALID_REQUEST_BODY', 'spring-keynote-2025'])
      for (const [tool, text] of Object.entries(await everywhere(name, value)))
        expect(text, tool).not.toContain('REDACTED');
  });

  test.each(
    words(`author author_id authority authorized_amount compass passenger bypass passport boarding_pass keyword
      monkey keyboard secretary tokenizer design signal assignee barcode Idempotency-Key X-Request-Id pageToken
      next_page_token NextToken continuation-token publicKey publishable_key sort_key PartitionKey Surrogate-Key
      Access-Control-Allow-Credentials`),
  )('%s is ordinary', async (name) => {
    for (const [tool, text] of Object.entries(await everywhere(name, RANDOM)))
      expect(text, tool).not.toContain('REDACTED');
  });
});

test.each(
  Object.entries({
    'a path value': { url: '/bot{token}/send', pathParams: { token: `1:${RANDOM}` } },
    'a path parameter': { url: `/a;jsessionid=${RANDOM}?b=1` },
    'a nested URL': { params: { next: `https://a.test/?code=${RANDOM}` } },
    'a fragment': { params: { next: `https://a.test/#access_token=${RANDOM}` } },
    'an element': { data: `<a><SecretAccessKey>${RANDOM}</SecretAccessKey></a>` },
    'an element with a prefix': { data: `<w:Password Type="a"><![CDATA[${RANDOM}]]></w:Password>` },
    'an attribute': {
      data: `<login user="a" password='${RANDOM}'/>`,
      headers: { 'Content-Type': 'text/xml' },
    },
    'a named input': { data: `<input name="csrf_token" value="${RANDOM}">` },
    'a name and a value': { data: [{ name: 'password', value: RANDOM }] },
    'JSON in a form': { form: { payload: JSON.stringify({ token: RANDOM }) } },
    'a GraphQL argument': { data: { query: `mutation { login(password: "${RANDOM}") }` } },
    'a part': { multipart: { password: RANDOM } },
    'a line of text': { data: `user: a\napi_key: ${RANDOM}\n`, headers: { 'Content-Type': 'text/plain' } },
    'a second place': { url: `/by/${RANDOM}`, headers: { Authorization: `Bearer ${RANDOM}` } },
  }),
)('a secret in %s is masked alike', async (_, config) => {
  for (const [tool, text] of Object.entries(await writtenOf(config)))
    expect(text, tool).not.toContain(RANDOM);
});

describe.each([
  ['rezo', rezo],
  ['rezo/core', core],
])('on %s', (entry, client: any) => {
  const quoting = () =>
    serve(({ headers }, response) =>
      response.writeHead(401, { 'set-cookie': 'id=s3cret1', 'content-type': 'application/json' }).end(
        JSON.stringify({
          message: `Refused ${headers.authorization} and ${headers['x-own']}`,
          token: 's3cret2',
        }),
      ),
    );
  const config = {
    auth: { username: 'ada', password: 's3cret3' },
    headers: { 'X-Own': 's3cret4' },
    redact: ['x-own'],
    params: { api_key: 's3cret5' },
  };
  const SECRETS = new RegExp(`s3cret|${btoa('ada:s3cret3')}`);

  test('an error and its members are masked, from the interceptors on', async () => {
    const shown: string[] = [];
    const show = (error) => {
      const { config, request, response } = error;
      for (const each of [
        error,
        { ...error },
        config,
        config.headers,
        request,
        response,
        response.headers,
        response.config,
      ])
        shown.push(inspect(each, { depth: null }), JSON.stringify(each), JSON.stringify({ each }));
      shown.push(inspect([config.auth, config.params]));
      return error;
    };
    const api = client.create();
    api.interceptors.response.use(null, (error) => Promise.reject(show(error)));
    const error = show(await failureOf(api.get((await quoting()).url, config)));

    for (const text of shown) expect(text).not.toMatch(SECRETS);
    expect(inspect(error.response)).toMatch(/Refused (Basic )?\[REDACTED/);
    expect(error.response.data.token).toBe('s3cret2');
    expect(error.config.headers.toJSON()['X-Own']).toBe('s3cret4');
    expect(JSON.parse(JSON.stringify(client.mergeConfig({}, error.config)))).toMatchObject(config);
  });

  test('a serialised member loses nothing but its secrets', async () => {
    const rows = Array.from({ length: 300 }, (_, id) => ({ id, a: { b: { c: { d: { e: [id] } } } } }));
    const data = { note: 'x'.repeat(5000), rows, password: 's3cret6' };
    const masked = { ...data, password: '[REDACTED ****]' };
    const { url } = await serve(({ body }, response) => response.writeHead(400).end(body));
    const error = await failureOf(client.post(url, data, { params: { ids: rows.map(({ id }) => id) } }));
    const [stored, answer] = [error.config, error.response].map((each) => JSON.parse(JSON.stringify(each)));

    expect(JSON.parse(stored.data)).toEqual(masked);
    expect(stored.params.ids).toHaveLength(300);
    expect(answer).toMatchObject({ status: 400, data: masked, config: stored });
    expect(JSON.stringify(error).length).toBeLessThan(10_000);
  });

  test('serialising keeps bytes and instances, and survives a cycle', async () => {
    class Filter {
      size = 3;
      token = 's3cret7';
    }
    const { url } = await refusing();
    const storedOf = async (options) =>
      JSON.parse(JSON.stringify((await failureOf(client({ url, method: 'post', ...options }))).config));
    const bytes = Buffer.from([0, 255, 1]);
    const own: any = { size: 3 };
    own.self = own;

    expect(Buffer.from((await storedOf({ data: bytes })).data)).toEqual(bytes);
    expect((await storedOf({ data: Buffer.from('a=1&token=s3cret8') })).data).toBe(
      'a=1&token=[REDACTED ****]',
    );
    expect((await storedOf({ params: new Filter() })).params).toEqual({ size: 3, token: '[REDACTED ****]' });
    expect((await storedOf({ own })).own.size).toBe(3);
  });

  test('a resend has the real values', async () => {
    const server = await quoting();
    await failureOf(client((await failureOf(client.get(server.url, config))).config));

    expect(server.requests[1]).toMatchObject({
      url: '/?api_key=s3cret5',
      headers: server.requests[0].headers,
    });
  });

  test('a printed response is masked', async () => {
    const response = await client.get((await quoting()).url, { ...config, validateStatus: null });

    expect(inspect(response, { depth: null })).not.toMatch(SECRETS);
    expect(inspect(response)).toContain('status: 401');
  });

  test.each([
    'await client(url, config)',
    "for await (const _ of (await client(url + '/cut', { ...config, responseType: 'stream' })).data);",
    'await client(url, { ...config, adapter: async (config) => { throw client.AxiosError.from(Object.assign(new Error(`Bad ${config.auth.password}`), { sent: config.auth }), "ERR_OWN", config); } })',
  ])('an uncaught error is masked: %s', async (call) => {
    const { url } = await serve(({ url, socket }, response) =>
      url.startsWith('/cut')
        ? response.write('a', () => setTimeout(() => socket.destroy(), 200))
        : response.writeHead(500).end(),
    );
    const source = `import client from '${entry}'; const url = '${url}', config = JSON.parse(process.env.CONFIG); ${call}`;
    const { stderr } = await runProgram(source, { env: { CONFIG: JSON.stringify(config) } });

    expect(stderr).toMatch(/code: 'E/);
    expect(stderr).not.toMatch(SECRETS);
  });
});

test('an adapter that serialises its config gets the real values on a retry', async () => {
  const sent: unknown[] = [];
  const adapter = async (config) => {
    sent.push(JSON.parse(JSON.stringify(config)).headers.Authorization);
    throw new AxiosError('Lost', 'ECONNRESET', config);
  };
  await failureOf(
    rezo.get('http://a.test', { adapter, headers: { Authorization: 'a' }, retry: { limit: 1, delay: 0 } }),
  );

  expect(sent).toEqual(['a', 'a']);
});

test.each([
  ['as it is', RANDOM],
  ['with an escape', `https://example.com/a?next=\\u005a${RANDOM.slice(1)}`],
])('a long body that quotes a header %s is masked, whichever is read first', async (_, quote) => {
  const data = `{"note":"${'word '.repeat(60)}","seen":"${quote}"}`;
  const api = rezo.create({ baseURL: (await refusing()).url });
  api.interceptors.request.use(({ headers, ...rest }) => ({ ...rest, headers }));
  const error = await failureOf(api.post('/', data, { headers: { 'X-Api-Key': RANDOM } }));
  for (const written of [JSON.stringify(error), toCurl(error)]) {
    expect(written).toContain('word word');
    expect(written).not.toContain(RANDOM.slice(1));
  }
});
