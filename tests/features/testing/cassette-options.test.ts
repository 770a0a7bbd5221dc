import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Rezo } from 'rezo';
import { cassette, type CassetteOptions } from 'rezo/testing';
import { expect, test } from 'vitest';
import { failureOf } from '../../support/failure';
import { temporaryFolder } from '../../support/folder';
import { closedPort, type Handler, serve } from '../../support/server';

async function setUp(handler: Handler) {
  const server = await serve(handler);
  const path = join(temporaryFolder(), 'tape.har');
  const clientOf = (options?: CassetteOptions, baseURL = server.url) =>
    new Rezo({ baseURL, features: [cassette(path, options)] });
  return { server, clientOf, file: () => readFileSync(path, 'utf8') };
}

test('ignore.port replays on another port, and keeps redirects on it', async () => {
  const { server, clientOf } = await setUp(({ url }, response) =>
    url === '/old' ? response.writeHead(302, { location: `${server.url}/new` }).end() : response.end('new'),
  );
  await clientOf().get('/old');
  const other = `http://127.0.0.1:${await closedPort()}`;
  const ignore = { port: true };
  expect(await clientOf({ ignore }, other).get('/old')).toMatchObject({
    data: 'new',
    finalUrl: `${other}/new`,
  });
  for (const api of [clientOf({}, other), clientOf({ ignore }, other.replace('127.0.0.1', 'localhost'))])
    expect((await failureOf(api.get('/old'))).code).toBe('ERR_MOCK_UNMATCHED');
});

test.for<[string, (api, fields) => Promise<any>]>([
  ['params', (api, params) => api.get('/', { params })],
  ['JSON', (api, fields) => api.post('/', fields)],
  [
    'a form',
    (api, data) => api.post('/', data, { headers: { 'content-type': 'application/x-www-form-urlencoded' } }),
  ],
  ['a multipart form', (api, fields) => api.postForm('/', fields)],
])('ignore.fields leaves fields of %s out', async ([, send]) => {
  const { server, clientOf } = await setUp((_, response) => response.end(`answer ${server.requests.length}`));
  const ignore = { fields: ['at', 'meta.id', 'trace'] };
  const fields = (id: number, run: number) => ({
    id,
    at: run,
    meta: { id: run, format: 1 },
    items: [{ at: run, name: 'tea' }],
    trace: run === 1 ? { span: run } : undefined,
  });
  const recording = clientOf({ ignore });
  for (const id of [1, 2]) await send(recording, fields(id, 1));
  const api = clientOf({ ignore });
  for (const id of [2, 1]) expect((await send(api, fields(id, 2))).data).toBe(`answer ${id}`);
  for (const other of [fields(3, 1), { ...fields(1, 1), meta: { format: 2 } }])
    expect((await failureOf(send(api, other))).code).toBe('ERR_MOCK_UNMATCHED');
  expect((await failureOf(send(clientOf(), fields(1, 2)))).code).toBe('ERR_MOCK_UNMATCHED');
});

test('two users are told apart beside an ignored field', async () => {
  const { clientOf } = await setUp(({ headers }, response) =>
    response.end(`user ${headers.authorization!.at(-1)}`),
  );
  const ignore = { fields: ['at'] };
  const send = (api, user, at) =>
    api.get('/', { params: { at }, bearer: { token: `t0ken0123456789${user}` } });
  const recording = clientOf({ ignore });
  for (const user of [1, 2]) await send(recording, user, user);
  const api = clientOf({ ignore });
  for (const user of [2, 1]) expect((await send(api, user, 9)).data).toBe(`user ${user}`);
});

test('keep leaves the named values in the file, where they count in matching', async () => {
  const data = { access_token: 'kept0123456789a', secret: 123456, password: 'hidden0123456789a' };
  const { clientOf, file } = await setUp((_, response) => {
    response.setHeader('set-cookie', ['theme=kept-b', 'sid=hidden-b']);
    response.setHeader('content-type', 'application/json').end(JSON.stringify(data));
  });
  const keep = ['ACCESS_TOKEN', 'secret', 'theme', 'x-api-key', 'token'];
  const config = (token) => ({
    params: { page: { token }, api_key: 'hidden-c' },
    headers: { 'X-API-Key': 'kept-d', Authorization: 'Bearer hidden-d' },
    redact: ['secret'],
  });
  await clientOf({ keep }).get('/', config('kept-c'));
  expect(file()).not.toContain('hidden');
  for (const each of ['kept-b', 'kept-c', 'kept-d']) expect(file()).toContain(each);
  const api = clientOf({ keep });
  expect((await failureOf(api.get('/', config('other')))).code).toBe('ERR_MOCK_UNMATCHED');
  expect((await api.get('/', config('kept-c'))).data).toEqual({
    ...data,
    password: expect.stringMatching(/^REDACTED/),
  });
});

test.for<[any, string]>([
  [{ ignore: { ports: true } }, 'ports'],
  [{ ignore: { fields: 'at' } }, 'cassette.ignore.fields'],
  [{ ignore: { fields: [''] } }, 'cassette.ignore.fields'],
  [{ keep: [/a/] }, 'cassette.keep'],
])('%j is refused', ([options, name]) => {
  expect(() => cassette(join(temporaryFolder(), 'tape.har'), options)).toThrow(name);
});
