import { execFile } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import rezo, { Rezo, type RezoRequestConfig } from 'rezo';
import core from 'rezo/core';
import { toCurl } from 'rezo/debug';
import { describe, expect, test } from 'vitest';
import { failureOf } from '../support/failure';
import { temporaryFolder } from '../support/folder';
import { type RecordedRequest, serve, type TestServer } from '../support/server';

const HOSTILE = `'; touch made; ' "$(touch made)" \`touch made\` $HOME \\n %s %d !! * ~ & | > made # [1-3] {a,b}`;
const EVERY_BYTE = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));

async function run(shell: string, command: string, env: Record<string, string> = {}): Promise<string> {
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, 'command'), command);
  const options = { cwd, env: { PATH: process.env.PATH, HOME: cwd, ...env }, timeout: 20_000 };
  const { stdout } = await promisify(execFile)(shell, ['command'], options);
  expect(readdirSync(cwd)).toEqual(['command']);
  return stdout;
}

/** Leaves out how the message is framed, which each program decides for itself. */
function message({ method, url, rawHeaders, body }: RecordedRequest): object {
  const headers = rawHeaders
    .flatMap((name, index) => (index % 2 ? [] : `${name.toLowerCase()}: ${rawHeaders[index + 1]}`))
    .filter((line) => !/^(connection|content-length|transfer-encoding):/.test(line));
  return { method, url, headers: headers.toSorted(), body: body.toString('latin1') };
}

function formOf(fields: Record<string, string | Blob>): FormData {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) form.append(name, value);
  return form;
}

const post = (data: unknown, more?: RezoRequestConfig): RezoRequestConfig => ({
  method: 'post',
  data,
  ...more,
});

const REQUESTS: Record<string, () => RezoRequestConfig> = {
  'hostile text everywhere': () =>
    post(HOSTILE, { url: `/${HOSTILE}`, params: { [HOSTILE]: HOSTILE }, headers: { "X-'`$": HOSTILE } }),
  'globbing characters': () => ({ url: '/a[1-3]?b={c,d}&e[]=1' }),
  'dot segments in the query': () => ({ url: '/a?path=/../b/./c' }),
  'a query that is not escaped': () => ({ params: {}, url: '/a', paramsSerializer: () => 'a=#b&c=`d`' }),
  'empty, repeated, Latin-1 and removed headers': () => ({
    headers: {
      'X-Empty': '',
      'X-Two': ['a', 'b'],
      'X-Name': 'caf\xe9\tx',
      Accept: false,
      'User-Agent': false,
    },
  }),
  'Basic credentials': () => ({ auth: { username: "o'hara", password: HOSTILE } }),
  HEAD: () => ({ method: 'head' }),
  'HEAD with a body': () => ({ method: 'head', data: 'a' }),
  'GET with a body': () => ({ data: { a: 1 } }),
  'POST without a body': () => post(undefined),
  'DELETE with a body and no type': () => ({ method: 'delete', data: Buffer.from('a') }),
  'a body that starts with @': () => post('@command'),
  'a body that starts with - and ends in line breaks': () => post('--help\r\n\n'),
  'JSON in many scripts': () => post({ text: `é 日本 😀 \u202e ${HOSTILE}` }),
  'every byte': () => post(EVERY_BYTE, { method: 'put' }),
  'a body longer than an argument may be': () => post('long '.repeat(300_000)),
  'text in another encoding': () => post('café', { encoding: 'latin1' }),
  'a body with progress': () => post('abc', { onUploadProgress() {} }),
  'a URL-encoded form': () => post(new URLSearchParams({ a: HOSTILE })),
  'a FormData': () => post(formOf({ [HOSTILE]: HOSTILE, at: '@command', less: '<command;type=a' })),
  'a multipart body with bytes': () => ({ method: 'post', multipart: { a: HOSTILE, file: EVERY_BYTE } }),
  'a stream that was kept': () => post(Readable.from([EVERY_BYTE, HOSTILE])),
};

const answering = (): Promise<TestServer> =>
  serve((_, response) => response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync('answer')));

describe.each(['sh', 'bash'])('in %s', (shell) => {
  test.each(Object.keys(REQUESTS))('the command repeats %s', async (name) => {
    const server = await answering();
    const response = await rezo.request({ baseURL: server.url, url: '/', ...REQUESTS[name]() });
    const command = toCurl(response, { mask: false });
    const output = await run(shell, command);

    expect(server.requests).toHaveLength(2);
    expect(message(server.requests[1])).toEqual(message(server.requests[0]));
    expect(command).not.toMatch(/[\p{Cc}\p{Cf}]/u);
    if (response.config.method !== 'head') expect(output).toBe('answer');
  });
});

test.each(['http', 'undici', 'curl'] as const)(
  'it repeats the last hop, with its cookies, on %s',
  async (adapter) => {
    const server = await serve(({ url }, response) =>
      url === '/login'
        ? response.writeHead(303, { location: '/me?a=1', 'set-cookie': "id=a'$b" }).end()
        : response.writeHead(403).end(),
    );
    const error = await failureOf(new Rezo({ adapter }).post(`${server.url}/login`, { a: 1 }));
    await run('sh', toCurl(error, { mask: false }));

    expect(server.requests[2]).toMatchObject({
      method: 'GET',
      url: '/me?a=1',
      headers: { cookie: "id=a'$b" },
    });
    expect(message(server.requests[2])).toEqual(message(server.requests[1]));
  },
);

test('it repeats a request that got no answer', async () => {
  const server = await serve((request, response) =>
    server.requests.length === 1 ? request.socket.destroy() : response.end(),
  );
  const error = await failureOf(new Rezo().post(server.url, HOSTILE, { cookies: { a: 'b' } }));
  await run('sh', toCurl(error, { mask: false }));

  expect(message(server.requests[1])).toEqual(message(server.requests[0]));
});

test('it repeats a request of rezo/core from its config', async () => {
  const server = await answering();
  const url = server.url.replace('//', '//ada:p%40ss@');
  await run('sh', toCurl(await core.put(url, { a: HOSTILE }, { params: { b: [1] } }), { mask: false }));

  expect(message(server.requests[1])).toEqual(message(server.requests[0]));
});

test('it goes through the same proxy', async () => {
  const [origin, proxy] = [await answering(), await answering()];
  const response = await rezo.get(origin.url, { proxy: proxy.url.replace('//', '//ada:secret@') });
  await run('sh', toCurl(response, { mask: false }));

  expect([origin.requests.length, proxy.requests.length]).toEqual([0, 2]);
  expect(proxy.requests[1].headers['proxy-authorization']).toBe(`Basic ${btoa('ada:secret')}`);
  expect(toCurl(response)).not.toContain('secret');
});

test.each([
  ['BODY_FILE', () => new Blob([EVERY_BYTE])],
  ['FILE_1', () => formOf({ a: 'b', file: new File([EVERY_BYTE], HOSTILE) })],
])('bytes that are not held come from %s, and nothing is sent without it', async (variable, body) => {
  const server = await answering();
  const command = toCurl(await rezo.post(server.url, body()));
  const file = join(temporaryFolder(), "a 'file'");

  await expect(run('sh', command)).rejects.toThrow(`${variable}: set it to the file to send`);
  await expect(run('sh', command, { [variable]: file })).rejects.toMatchObject({ code: 1 });
  expect(server.requests).toHaveLength(1);
  writeFileSync(file, EVERY_BYTE);
  await run('sh', command, { [variable]: file });
  expect(message(server.requests[1])).toEqual(message(server.requests[0]));
});

test('a masked command still runs', async () => {
  const server = await answering();
  const response = await rezo.post(`${server.url}/?token=hunter2&page=1`, {
    password: 'hunter2',
    name: 'Ada',
  });
  await run('sh', toCurl(response));

  expect(server.requests[1].url).toBe('/?token=[REDACTED%20****]&page=1');
  expect(JSON.parse(String(server.requests[1].body))).toEqual({ password: '[REDACTED ****]', name: 'Ada' });
});
