import fs from 'node:fs';
import { Readable } from 'node:stream';
import rezo, { Rezo } from 'rezo';
import { describe, expect, it } from 'vitest';
import { script } from '../../features/resend/senders';
import { adapters } from '../../support/adapters';
import { failureOf } from '../../support/failure';

const TEXT = 'a longer body, café';
const bytes = () => new TextEncoder().encode(TEXT);
async function* pieces() {
  yield TEXT.slice(0, 4);
  yield new TextEncoder().encode(TEXT.slice(4));
}

const sources: Record<string, () => unknown> = {
  text: () => TEXT,
  bytes,
  ArrayBuffer: () => bytes().buffer,
  Blob: () => new Blob([TEXT]),
  'Node stream': () => Readable.from(pieces()),
  'web stream': () => new Blob([TEXT]).stream(),
  generator: pieces,
  'async iterable': () => ({ [Symbol.asyncIterator]: pieces }),
};
const retry = { delay: 0 };

function formOf(value: string) {
  const form = new FormData();
  form.append('field', value);
  return form;
}

/** A hook that changes the body on the second attempt only. */
function onSecondAttempt(make: () => unknown) {
  let attempts = 0;
  return { beforeRequest: [(config) => void (++attempts === 2 && (config.data = make()))] };
}

describe.each(adapters)('bodies over %s', (adapter) => {
  it.each(Object.keys(sources))('measures a %s that a hook sets for a retry', async (name) => {
    for (const first of ['short', formOf('a field that is longer than what replaces it')]) {
      const server = await script(503, 200);
      await rezo.put(server.url, first, { adapter, retry, hooks: onSecondAttempt(sources[name]) });
      expect(String(server.requests[1].body)).toBe(TEXT);
      expect(server.requests[1].headers['content-type'] ?? '').not.toContain('multipart');
    }
  });

  it.each(Object.keys(sources))('sends a %s as a form part, and again on a retry', async (name) => {
    const server = await script(503, 200);
    await rezo.putForm(server.url, { file: sources[name]() }, { adapter, retry });
    const { body, headers } = server.requests[1];
    const form = await new Response(body as any, { headers: headers as any }).formData();
    expect(await new Response(form.get('file')).text()).toBe(TEXT);
  });
});

describe('a stream as a form part', () => {
  const whole = fs.readFileSync(import.meta.filename);
  const partOf = async ({ body, headers }: any) =>
    new Response((await new Response(body, { headers }).formData()).get('file')).text();

  it.each<[string, () => unknown, string]>([
    [
      'a range past the end',
      () => fs.createReadStream(import.meta.filename, { start: 5, end: 1e9 }),
      String(whole.subarray(5)),
    ],
    ['an encoding', () => fs.createReadStream(import.meta.filename, 'base64'), whole.toString('base64')],
    ['no path', async () => (await fs.promises.open(import.meta.filename)).createReadStream(), String(whole)],
  ])('may be a file with %s', async (_name, open, text) => {
    const { url, requests } = await script(200);
    await rezo.postForm(url, { file: await open() });
    expect(await partOf(requests[0])).toBe(text);
  });

  it('may be a response whose connection is back in the pool', async () => {
    const { url, requests } = await script([200, {}, TEXT]);
    const { data: file } = await rezo.get(`${url}/a.txt`, { responseType: 'stream' });
    await rezo.get(url);
    await rezo.postForm(url, { file });
    expect(await partOf(requests[2])).toBe(TEXT);
    expect(String(requests[2].body)).toContain('filename="a.txt"');
  });

  it.each(['web stream', 'generator'])(
    'may be a %s that two calls share, but not a third later',
    async (name) => {
      const { url, requests } = await script(200);
      const file = sources[name]();
      await Promise.all([rezo.postForm(url, { file }), rezo.postForm(url, { file })]);
      expect(await Promise.all(requests.map(partOf))).toEqual([TEXT, TEXT]);
      expect((await failureOf(rezo.postForm(url, { file }))).message).toMatch(/already been read/);
    },
  );

  it('is refused by a standard FormData, which would send its name', async () => {
    const { url } = await script(200);
    const error = await failureOf(rezo.postForm(url, { file: pieces() }, { env: { FormData } }));
    expect(error.message).toMatch(/Use a Blob/);
  });
});

describe('a body that changes', () => {
  it('keeps the response if a hook does not open its long stream again', async () => {
    const server = await script(503);
    const beforeRequest = [(config) => void (config.data ??= Readable.from([Buffer.alloc(17 << 20)]))];
    const error = await failureOf(rezo.put(server.url, undefined, { retry, hooks: { beforeRequest } }));
    expect(error).toMatchObject({ code: 'ERR_BODY_NOT_REPLAYABLE', response: { status: 503 } });
  });

  it.each([
    [{ a: 1 }, { a: 1, more: true }, '{"a":1,"more":true}', 'application/json'],
    [undefined, { a: 1 }, '{"a":1}', 'application/json'],
    [{ a: 1 }, new URLSearchParams('b=2'), 'b=2', 'urlencoded'],
    ['text', undefined, '', ''],
  ])('from %j to %j is serialised and labelled', async (first, second, text, type) => {
    const server = await script(503, 200);
    await rezo.put(server.url, first, { retry, hooks: onSecondAttempt(() => second) });
    expect(String(server.requests[1].body)).toBe(text);
    expect(server.requests[1].headers['content-type']).toContain(type);
  });

  it('is measured when onRetry or a middleware changes it', async () => {
    const server = await script(503, 200);
    const onRetry = (error) => (error.config.data = TEXT);
    await rezo.put(server.url, 'a', { retry: { delay: 0, onRetry } });
    const client = new Rezo();
    client.use(async (config, next) => (await next(config), next({ ...config, data: TEXT })));
    await client.put(server.url, 'b');
    expect(server.requests.map(({ body }) => String(body))).toEqual(['a', TEXT, 'b', TEXT]);
  });

  it('may be a stream too long to keep, if a hook opens it for each attempt', async () => {
    const server = await script(503, 200);
    const size = 17 << 20;
    const beforeRequest = [(config) => void (config.data = Readable.from([Buffer.alloc(size)]))];
    await rezo.put(server.url, undefined, { retry, hooks: { beforeRequest } });
    expect(server.requests.map(({ body }) => body.length)).toEqual([size, size]);
  });
});

it('refuses a used web stream as a form part', async () => {
  const server = await script(200);
  const file = new Blob([TEXT]).stream();
  await file.pipeTo(new WritableStream());
  expect((await failureOf(rezo.postForm(server.url, { file }))).message).toMatch(/already been read/);
});

it.each(adapters)('gives one file stream to two calls at once, over %s', async (adapter) => {
  const { url, requests } = await script(200);
  const file = fs.createReadStream(import.meta.filename);
  await Promise.all([rezo.put(url, file, { adapter }), rezo.put(url, file, { adapter })]);
  const whole = fs.readFileSync(import.meta.filename);
  expect(requests.map(({ body }) => body.equals(whole))).toEqual([true, true]);
});

it('gives one file stream to two forms at once', async () => {
  const server = await script(200);
  const file = fs.createReadStream(import.meta.filename);
  await Promise.all([rezo.postForm(server.url, { file }), rezo.postForm(server.url, { file })]);
  const whole = fs.readFileSync(import.meta.filename);
  expect(server.requests.map(({ body }) => body.includes(whole))).toEqual([true, true]);
});
