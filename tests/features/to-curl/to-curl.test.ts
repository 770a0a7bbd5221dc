import { Readable } from 'node:stream';
import rezo, { Rezo } from 'rezo';
import { toCurl } from 'rezo/debug';
import { expect, test } from 'vitest';
import { adapters } from '../../support/adapters';
import { failureOf } from '../../support/failure';
import { closedPort, serve } from '../../support/server';

// tests/integration/to-curl.test.ts runs the commands.

const form = new FormData();
form.append('user[password]', 'hunter2');
form.append('name', 'Ada');

test.each([
  ['JSON', { data: { user: { password: 'hunter2' }, link: 'https://a.test/?token=hunter2', name: 'Ada' } }],
  ['a URL-encoded form', { form: { password: 'hunter2', name: 'Ada' } }],
  ['a FormData', { data: form }],
  ['a multipart body', { multipart: { token: 'hunter2', name: 'Ada' } }],
  ['bytes', { data: Buffer.from('{"secret":"hunter2","name":"Ada"}') }],
  ['a key in redact', { data: { pin: 'hunter2', name: 'Ada' }, redact: ['pin'] }],
  ['the query', { params: { api_key: 'hunter2', name: 'Ada' } }],
  ['headers', { headers: { 'X-Id': 'hunter2', 'X-Name': 'Ada' }, sensitiveHeaders: ['X-Id'] }],
  ['cookies and a bearer token', { cookies: { a: 'hunter2' }, bearer: { token: 'hunter2' }, data: 'Ada' }],
])('a secret in %s is masked unless mask is false', async (_, config) => {
  const server = await serve((_request, response) => response.end());
  const response = await new Rezo().request({ url: server.url, method: 'post', ...config });

  expect(toCurl(response)).not.toContain('hunter2');
  expect(toCurl(response)).toContain('Ada');
  expect(toCurl(response, { mask: false })).toContain('hunter2');
});

test.each(adapters)('a stream that was never read is asked for as a file, on %s', async (adapter) => {
  const url = `http://127.0.0.1:${await closedPort()}/`;
  const error = await failureOf(rezo.put(url, new Readable({ read() {} }), { adapter }));

  expect(toCurl(error)).toContain(`cat < "$BODY_FILE" | curl ${url} -X PUT`);
});

test("a request to the program's own adapter is written from its config", async () => {
  const response = await rezo.delete('https://a.test/b', {
    params: { c: 1 },
    adapter: async (config) => ({ status: 200, statusText: '', headers: {}, data: '', config }),
  });

  expect(toCurl(response)).toBe(
    "curl 'https://a.test/b?c=1' -X DELETE -H 'Accept: application/json, text/plain, */*' -H User-Agent:",
  );
});

test('bad input is refused by name', async () => {
  const local = await rezo.get('data:,a');

  expect(() => toCurl(new Error('other') as never)).toThrow(
    'must be a response, or an error that has a config',
  );
  expect(() => toCurl(local, { mask: 'no' as never })).toThrow('mask must be');
  expect(() => toCurl(local, { masked: false } as never)).toThrow('Unknown option masked');
  expect(() => toCurl(local)).toThrow('A data: URL is not supported by toCurl');
});
