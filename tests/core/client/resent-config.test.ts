import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import axiosRetry from 'axios-retry';
import rezo from 'rezo';
import core from 'rezo/core';
import { guard, idempotency } from 'rezo/features';
import { describe, expect, it } from 'vitest';
import { script } from '../../features/resend/senders';
import { adapters } from '../../support/adapters';
import { failureOf } from '../../support/failure';

function webForm(value: string): FormData {
  const form = new FormData();
  form.append('a', value);
  return form;
}

/** What the server saw of a body, with the random boundary evened out. */
function seen({ headers, body }) {
  const boundary = /boundary=(.+)/.exec(headers['content-type'])?.[1] ?? '\0';
  const [type, text] = [headers['content-type'], String(body)].map((each) => each?.replaceAll(boundary, 'B'));
  return { type, text, length: headers['content-length'] };
}

const bodies: Record<string, (value: string) => unknown> = {
  nothing: () => undefined,
  'no bytes': () => Buffer.alloc(0),
  object: (a) => ({ a }),
  text: (a) => `a=${a}`,
  params: (a) => new URLSearchParams({ a }),
  Blob: (a) => new Blob([a], { type: `text/${a}` }),
  FormData: webForm,
  'form-data': (a) => rezo.toFormData({ a }),
  stream: (a) => Readable.from([a]),
};

describe.each([...adapters, 'core'])('a config that is sent again, over %s', (name: any) => {
  const client = name === 'core' ? core.create() : rezo.create({ adapter: name });

  it.each(Object.keys(bodies))('sends any body in place of %s as a new call would', async (first) => {
    const server = await script(409);
    const { config } = await failureOf(client.post(server.url, bodies[first]('old')));
    for (const make of Object.values(bodies)) {
      await failureOf(client({ ...config, headers: { ...config.headers }, data: make('longer') }));
      await failureOf(client.post(server.url, make('longer')));
      const [resent, fresh] = server.requests.splice(-2).map(seen);
      expect(resent).toEqual(fresh);
    }
  });
});

describe('a config that is sent again', () => {
  /** The second of two requests. `change` gets the config of the first one's response. */
  async function second(first: object, change: (config: any) => object) {
    const server = await script(200);
    await rezo(change((await rezo(server.url, { method: 'post', ...first })).config));
    return seen(server.requests[1]);
  }
  const json = 'application/json';

  it('keeps the type of JSON that the program rewrites or compresses', async () => {
    for (const data of ['{"a":12}', Buffer.from('{"a":12}')]) {
      const sent = await second({ data: { a: 1 } }, (config) => Object.assign(config, { data }));
      expect(sent).toEqual({ type: json, text: '{"a":12}', length: '8' });
    }
    const packed = await second({ data: { a: 1 } }, (config) => {
      config.headers['Content-Encoding'] = 'gzip';
      return { ...config, data: gzipSync(config.data) };
    });
    expect(packed.type).toBe(json);
  });

  it('keeps the headers that the program set, before or after', async () => {
    const first = { data: 'a', headers: { 'Content-Type': 'text/a' } };
    expect((await second(first, (config) => ({ ...config, data: 'bb' }))).type).toBe('text/a');
    const headers = { 'Content-Type': 'text/b', 'Content-Length': 2 };
    const change = (config) =>
      rezo.mergeConfig(config, { url: config.url, method: 'post', data: Readable.from(['bb']), headers });
    expect(await second({ data: { a: 1 } }, change)).toEqual({ type: 'text/b', text: 'bb', length: '2' });
    const sized = { data: 'a', headers: { 'Content-Length': 1 } };
    await expect(second(sized, (config) => ({ ...config, data: 'bb' }))).rejects.toThrow('longer than');
  });

  it('describes no body once it is a GET', async () => {
    const sent = await second({ data: { a: 1 } }, (config) => ({
      ...config,
      method: 'get',
      data: undefined,
    }));
    expect(sent).toEqual({ type: undefined, text: '', length: undefined });
  });

  it('still knows what it computed on the third send, and after an interceptor', async () => {
    const server = await script(200);
    const client = rezo.create();
    const { config } = await client((await client.post(server.url, { a: 1 })).config);
    client.interceptors.request.use((each) => ({ ...each, data: new URLSearchParams({ b: '2' }) }));
    await client(config);
    expect(server.requests.map(seen).slice(1)).toEqual([
      { type: json, text: '{"a":1}', length: '7' },
      { type: 'application/x-www-form-urlencoded;charset=utf-8', text: 'b=2', length: '3' },
    ]);
  });

  it.each([{ json: { b: 22 } }, { form: { b: 22 } }, { body: 'text' }, { data: webForm('b') }])(
    'takes %o in place of the json option',
    async (body) => {
      const server = await script(200);
      await rezo(server.url, { method: 'post', ...body });
      const sent = await second({ json: { a: 1 } }, (config) => ({ ...config, ...body }));
      expect(sent).toEqual(seen(server.requests[0]));
    },
  );
});

describe('the idempotency key of a failed config', () => {
  const file = () => createReadStream(new URL(import.meta.url));

  it.each([
    ['the same config', { a: 1 }, {}, true],
    ['an equal object', { a: 1 }, { data: { a: 1 } }, true],
    ['equal bytes', Buffer.from('a'), { data: Buffer.from('a') }, true],
    ['an equal FormData', webForm('a'), { data: webForm('a') }, true],
    ['an equal form-data', rezo.toFormData({ a: 1 }), { data: rezo.toFormData({ a: 1 }) }, true],
    ['a file that is opened again', file(), { data: file() }, true],
    ['another object', { a: 1 }, { data: { a: 2 } }, false],
    ['other bytes', Buffer.from('a'), { data: Buffer.from('b') }, false],
    ['another form', rezo.toFormData({ a: 1 }), { data: rezo.toFormData({ a: 2 }) }, false],
    ['another URL', 'a', { url: '/other' }, false],
    ['another method', 'a', { method: 'patch' }, false],
  ])('with %s', async (_name, data, changes, isKept) => {
    const server = await script(409, 200);
    const client = rezo.create({ baseURL: server.url, features: [idempotency()] });
    const { config } = await failureOf(client.post('/', data));
    await client({ ...config, ...changes });
    const [first, next] = server.requests.map(({ headers }) => headers['idempotency-key']);
    expect(next).toHaveLength(36);
    expect(next === first).toBe(isKept);
  });

  it('is dropped from a GET, and kept when a hook stamps each attempt', async () => {
    const server = await script(409, 200);
    let stamp = 0;
    const hooks = { beforeRequest: [(config) => void (config.data &&= { stamp: stamp++ })] };
    const client = rezo.create({ hooks, features: [idempotency()] });
    const { config } = await failureOf(client.post(server.url, { a: 1 }));
    await client(config);
    await client({ ...config, method: 'get', data: undefined });
    const keys = server.requests.map(({ headers }) => headers['idempotency-key']);
    expect(keys).toEqual([expect.any(String), keys[0], undefined]);
  });

  it('differs for each different request that a middleware sends', async () => {
    const server = await script(200);
    const client = rezo.create({ features: [idempotency()] });
    client.use(async (config, next) => {
      for (const data of ['a', 'b', 'b']) await next({ ...config, data });
      return next({ ...config, data: 'a' });
    });
    await client.post(server.url, 'a');
    const keys = server.requests.map(({ headers }) => headers['idempotency-key']);
    expect(keys.map((key) => keys.indexOf(key))).toEqual([0, 1, 1, 0]);
  });
});

describe('one allowance for a call', () => {
  const retry = { limit: 2, delay: 0 };

  it.each([
    ['retries', 503, { retry }],
    ['rate-limit waits', 429, { waitOnStatus: true, maxWaitAttempts: 2, defaultWaitTime: 0 }],
    ['retries of an accepted status', 503, { retry, validateStatus: null }],
  ])('covers the %s of an interceptor that resends', async (_name, status, defaults) => {
    const server = await script(status);
    const client = rezo.create(defaults);
    const again = ({ config }) => {
      const sent = (config.sent ?? 0) + 1;
      return sent > 3 ? 'gave up' : client({ ...config, sent, params: { sent } });
    };
    client.interceptors.response.use(again as any, again);
    expect(await client.get(server.url)).toBe('gave up');
    expect(server.requests).toHaveLength(1 + 2 + 3);
  });

  it('covers axios-retry beside retry, and each call has its own', async () => {
    const server = await script(503);
    const client = rezo.create({ retry });
    axiosRetry(client as any, { retries: 3 });
    for (const calls of [1, 2]) {
      await failureOf(client.put(server.url, { a: 1 }));
      expect(server.requests).toHaveLength(calls * (1 + 2 + 3));
    }
  });

  it('leaves a resend the retries that are unused', async () => {
    const server = await script(503, 401, 503);
    const { config } = await failureOf(rezo.get(server.url, { retry }));
    await failureOf(rezo(config));
    expect(server.requests).toHaveLength(4);
  });

  it('starts again after a success, and for another path', async () => {
    const server = await script(503, 503, 200, 503, 503, 200, 503);
    const polled = await rezo((await rezo.get(server.url, { retry })).config);
    expect([polled.status, polled.attempts]).toEqual([200, 3]);
    const { config } = await failureOf(rezo(polled.config));
    const { response } = await failureOf(rezo({ ...config, url: `${server.url}/other` }));
    expect(response.attempts).toBe(3);
  });

  it('starts again for a middleware that polls, but not when onRetry changes the URL', async () => {
    const server = await script(503, 503, 200, 503, 503, 200, 503);
    const client = rezo.create({ retry });
    client.use(async (config, next) => (await next(config), next(config)));
    expect((await client.get(server.url)).status).toBe(200);
    const onRetry = ({ config }) => (config.url += '/a');
    const { response } = await failureOf(rezo.get(server.url, { retry: { ...retry, onRetry } }));
    expect(response.attempts).toBe(3);
  });
});

describe('mistakes that would pass silently', () => {
  it('refuses a real body under Content-Length: 0, and takes {} for none', async () => {
    const server = await script(200);
    const config = { headers: { 'Content-Length': 0 } };
    await expect(rezo.put(server.url, { a: 1 }, config)).rejects.toThrow('longer than its Content-Length');
    await rezo.put(server.url, {}, config);
    expect(server.requests.map(({ body }) => body.length)).toEqual([0]);
  });

  it.each([rezo, core])('refuses a feature that was not called', async (library: any) => {
    const server = await script(200);
    for (const features of [[guard], [idempotency, guard]]) {
      const error = await failureOf(library.create({ features }).get(server.url));
      expect(error).toMatchObject({
        code: 'ERR_BAD_OPTION_VALUE',
        message: expect.stringContaining('called'),
      });
    }
    expect(server.requests).toEqual([]);
  });
});
