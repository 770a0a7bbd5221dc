import { once } from 'node:events';
import { Readable } from 'node:stream';
import axios from 'axios';
import rezo from 'rezo';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { adapters } from '../../support/adapters';
import { failureOf } from '../../support/failure';
import { closedPort, serve } from '../../support/server';
import { script, senders } from './senders';

describe.each(senders)('retry over %s', (_name, adapter) => {
  const client = rezo.create({ adapter, retry: { delay: 1 } });

  it('is off by default', async () => {
    const server = await script(503, 200);
    await expect(rezo.get(server.url, { adapter })).rejects.toMatchObject({ status: 503 });
  });

  it('gets past transient statuses and counts the attempts', async () => {
    const server = await script(408, 429, 500, 502, 503, 504, 200);
    const response = await client.put(server.url, { a: 1 }, { retry: { limit: 6 } });
    expect([response.data, response.attempts]).toEqual([{ reply: 7 }, 7]);
    expect(server.requests.map(({ body }) => String(body))).toEqual(Array(7).fill('{"a":1}'));
  });

  it('gives up after three more attempts, with the last failure', async () => {
    const server = await script(503);
    const onRetryExhausted = vi.fn();
    const error = await failureOf(client.get(server.url, { retry: { onRetryExhausted } }));
    expect(error.response.data).toEqual({ reply: 4 });
    expect(onRetryExhausted.mock.calls).toEqual([[error, 4]]);
  });

  it.each([
    ['get', 404, {}, 1],
    ['get', 501, {}, 1],
    ['post', 503, {}, 1],
    ['patch', 503, { condition: () => true }, 1],
    ['delete', 503, { retries: 1 }, 2],
    ['get', 503, { limit: 0 }, 1],
    ['post', 503, { methods: ['POST'] }, 4],
    ['get', 503, { methods: ['post'] }, 1],
    ['post', 503, { retryOn: ['POST'] }, 4],
    ['get', 404, { retryOn: [404] }, 4],
    ['get', 503, { retryOn: [404] }, 1],
    ['get', 503, { retryOn: [] }, 1],
    ['post', 409, { retryOn: ['POST'], retryStatusCodes: [409] }, 4],
    ['get', 503, { retryStatusCodes: [409] }, 1],
    ['get', 404, { condition: async () => true }, 4],
    ['get', 503, { retryCondition: (_error, attempt) => attempt < 2 }, 2],
    ['get', 503, { limit: null, methods: null, somethingElse: 1 }, 4],
  ])('%s answered %i with %j is sent %i times', async (method, status, retry, times) => {
    const server = await script(status);
    await expect(client({ url: server.url, method, retry: retry as any })).rejects.toMatchObject({ status });
    expect(server.requests).toHaveLength(times);
  });

  it('retries a status that validateStatus accepts, then resolves with the last response', async () => {
    const server = await script(503);
    const onRetry = vi.fn();
    const response = await client.get(server.url, { validateStatus: null, retry: { limit: 1, onRetry } });
    expect([response.status, response.data]).toEqual([503, { reply: 2 }]);
    expect(onRetry.mock.calls[0][0]).toMatchObject({ status: 503, isHttpError: true });
  });

  it("shows callbacks parsed data, and runs a program's transforms only at the end", async () => {
    const server = await script(503);
    const seen: unknown[] = [];
    const condition = (error) => seen.push(error.response.data) < 2;
    const transformResponse = [...(rezo.defaults.transformResponse as any), (data) => data.reply];
    const error = await failureOf(client.get(server.url, { transformResponse, retry: { condition } }));
    expect([seen, error.response.data]).toEqual([[{ reply: 1 }, { reply: 2 }], 2]);
  });

  it('retries a refused connection unless told not to', async () => {
    const url = `http://127.0.0.1:${await closedPort()}`;
    const onRetry = vi.fn();
    await failureOf(client.get(url, { retry: { onRetry, retryOnNetworkError: false } }));
    expect(onRetry).not.toHaveBeenCalled();
    await failureOf(client.get(url, { retry: { onRetry } }));
    expect(onRetry.mock.calls.map(([error]) => error.isNetworkError)).toEqual([true, true, true]);
  });

  it('never comes back before Retry-After, even past maxDelay', async () => {
    const server = await script([503, { 'retry-after': '0.15' }], 200);
    await client.get(server.url, { retry: { maxDelay: 5 } });
    expect(server.gap()).toBeGreaterThanOrEqual(150);
  });

  it.each([
    ['61', {}],
    ['2', { maxWaitTime: 1000 }],
    ['9'.repeat(400), {}],
  ])('fails at once when Retry-After is too long (%#)', async (wait, config) => {
    const server = await script([503, { 'retry-after': wait }], 200);
    await expect(client.get(server.url, config)).rejects.toMatchObject({ status: 503 });
  });

  it('waits until a used-up quota resets', async () => {
    const server = await script(
      [429, { 'x-ratelimit-remaining-requests': '0', 'x-ratelimit-reset-requests': '150ms' }],
      200,
    );
    await client.get(server.url);
    expect(server.gap()).toBeGreaterThanOrEqual(150);
  });

  it.each([
    [429, 'day;r=0;t=4000', 1],
    [429, 'day;r=5;t=4000', 2],
    [503, 'day;r=0;t=4000', 2],
  ])('after a %i with the quota %s, makes %i requests in all', async (status, ratelimit, count) => {
    const server = await script([status, { ratelimit }], 200);
    await client.get(server.url, { validateStatus: null });
    expect(server.requests).toHaveLength(count);
  });

  it('ends a delay when the call is cancelled', async () => {
    const server = await script(503);
    const controller = new AbortController();
    const retry = {
      delay: 600_000,
      maxDelay: 600_000,
      onRetry: () => void setTimeout(() => controller.abort(), 10),
    };
    const error = await failureOf(client.get(server.url, { retry, signal: controller.signal }));
    expect([error.code, server.requests.length]).toEqual(['ERR_CANCELED', 1]);
  });

  it('ends a delay when the total time is up', async () => {
    const server = await script(503);
    const retry = { delay: 600_000, maxDelay: 600_000, condition: () => true };
    const error = await failureOf(client.get(server.url, { retry, timeouts: { total: 200 } }));
    expect(error.phase).toBe('total');
  });

  it('fails with what a callback throws', async () => {
    const server = await script(503, 200);
    const retry = { onRetry: () => Promise.reject(new Error('enough')) };
    await expect(client.get(server.url, { retry })).rejects.toThrow('enough');
  });
});

describe.each(adapters)('retry and the transport of %s', (adapter) => {
  const client = rezo.create({ adapter, retry: { delay: 1 } });

  it('retries a timeout unless told not to', async () => {
    const server = await serve(() => {});
    const onRetry = vi.fn();
    await failureOf(client.get(server.url, { timeout: 20, retry: { onRetry, retryOnTimeout: false } }));
    expect(onRetry).not.toHaveBeenCalled();
    await failureOf(client.get(server.url, { timeout: 20, retry: { onRetry, limit: 2 } }));
    expect(onRetry.mock.calls.map(([error]) => error.isTimeout)).toEqual([true, true]);
  });

  it('retries a body that is cut short', async () => {
    const server = await serve((request, response) => {
      response.setHeader('content-length', 5);
      if (server.requests.length > 1) response.end('whole');
      else response.write('wh', () => request.socket.end());
    });
    expect((await client.get(server.url)).data).toBe('whole');
  });

  it.each([
    ['Node', () => Readable.from(['one', 'two'])],
    ['web', () => new Blob(['one', 'two']).stream()],
  ])('sends a %s stream again', async (_kind, open) => {
    const server = await script(503, 200);
    await client.put(server.url, open());
    expect(server.requests.map(({ body }) => String(body))).toEqual(['onetwo', 'onetwo']);
  });

  it('sends a multipart form again', async () => {
    const server = await script(503, 200);
    await client.putForm(server.url, { name: 'Ada', file: Readable.from(['contents']) });
    const [first, second] = server.requests.map(({ body }) => String(body));
    expect(first).toContain('contents');
    expect(second).toBe(first);
  });

  it('sends the cookies that the failed attempt set', async () => {
    const server = await script([503, { 'set-cookie': 'node=b' }], 200);
    await client.create({ jar: true }).get(server.url);
    expect(server.requests.map(({ headers }) => headers.cookie)).toEqual([undefined, 'node=b']);
  });

  it('says so, and keeps the response, when a stream is too large to send again', async () => {
    const server = await script(503, 200);
    const error = await failureOf(
      client.put(server.url, Readable.from(Array(17).fill(Buffer.alloc(2 ** 20)))),
    );
    expect([error.code, error.response.status]).toEqual(['ERR_BODY_NOT_REPLAYABLE', 503]);
    expect(server.requests).toHaveLength(1);
  });

  it('closes a response stream that it discards', async () => {
    let closed;
    const server = await serve((_request, response) => {
      if (closed) return response.end('fine');
      closed = once(response, 'close');
      response.writeHead(503).write('never ends');
    });
    const { data } = await client.get(server.url, { responseType: 'stream' });
    expect(await new Response(data).text()).toBe('fine');
    await closed;
  });
});

describe('retry over an adapter that makes its own outcomes', () => {
  const throwing = (error) => vi.fn(() => Promise.reject(error));

  it.each([
    ['a bare code', { code: 'ECONNRESET' }, 4],
    ["another axios's timeout", new axios.AxiosError('timeout', 'ECONNABORTED'), 4],
    ['a response without headers', { response: { status: 503 } }, 4],
    ['an error marked retryable', Object.assign(new Error('busy'), { isRetryable: true }), 4],
    ['a bug', new TypeError('oops'), 1],
    ['a string', 'oops', 1],
  ])('meets %s', async (_kind, thrown, times) => {
    const adapter = throwing(thrown);
    expect(await failureOf(rezo.get('/', { adapter, retry: { delay: 0 } }))).toBe(thrown);
    expect(adapter).toHaveBeenCalledTimes(times);
  });

  it.each([
    new axios.CanceledError(),
    new DOMException('stop', 'AbortError'),
    { code: 'ECONNRESET', isRetryable: false },
  ])('does not let a condition overrule %s', async (thrown) => {
    const adapter = throwing(thrown);
    await failureOf(rezo.get('/', { adapter, retry: { delay: 0, condition: () => true } }));
    expect(adapter).toHaveBeenCalledTimes(1);
  });

  it('takes a number as the limit, and reads plain headers in any case', async () => {
    const adapter = vi.fn(async () => ({ status: 503, headers: { 'Retry-After': '1.2' } }) as any);
    const start = performance.now();
    expect((await rezo.get('/', { adapter, retry: 1 })).status).toBe(503);
    expect(performance.now() - start).toBeGreaterThanOrEqual(1200);
    expect(adapter).toHaveBeenCalledTimes(2);
  });

  it.each([
    ['Node', () => Readable.from(['one', 'two'])],
    ['web', () => new Blob(['one', 'two']).stream()],
  ])('never resends a %s stream that the adapter has used up', async (_kind, open) => {
    const bodies: string[] = [];
    const adapter = async (config) => {
      bodies.push(await new Response(config.data).text());
      return { status: bodies.length === 1 ? 503 : 200 } as any;
    };
    const error = await failureOf(rezo.put('/', open(), { adapter, retry: { delay: 0 } }));
    expect([error.code, bodies]).toEqual(['ERR_BODY_NOT_REPLAYABLE', ['onetwo']]);
  });

  it.each([
    [{}, [20, 40, 80]],
    [{ backoff: 'exponential' }, [20, 40, 80]],
    [{ backoff: 'linear' }, [20, 40, 60]],
    [{ backoff: 1 }, [20, 20, 20]],
    [{ backoff: 3, maxDelay: 100 }, [20, 60, 100]],
    [{ backoff: (attempt, delay) => delay + attempt * 10 }, [30, 40, 50]],
  ])('spaces attempts by %j, within a tenth', async (options, expected) => {
    const onRetry = vi.fn();
    const retry: any = { delay: 20, onRetry, ...options };
    await failureOf(rezo.get('/', { adapter: throwing({ code: 'EPIPE' }), retry }));
    expect(onRetry.mock.calls.map(([, attempt]) => attempt)).toEqual([1, 2, 3]);
    onRetry.mock.calls.forEach(([, , delay], index) => {
      expect(Math.abs(delay - expected[index])).toBeLessThanOrEqual(expected[index] / 10);
      expect(delay).toBeLessThanOrEqual(retry.maxDelay ?? Infinity);
    });
  });

  it.each([
    [0, {}, 18],
    [0.999, {}, 22],
    [0, { delay: 1000, maxDelay: 20 }, 18],
    [0.999, { delay: 1000, maxDelay: 20 }, 20],
    [0, { backoff: () => 20 }, 20],
    [0, { backoff: () => 1000, maxDelay: 20 }, 20],
  ])('with a random number of %d and %j, waits %i ms', async (random, options, expected) => {
    const spy = vi.spyOn(Math, 'random').mockReturnValue(random);
    onTestFinished(() => spy.mockRestore());
    const onRetry = vi.fn();
    const retry = { limit: 1, delay: 20, onRetry, ...options };
    await failureOf(rezo.get('/', { adapter: throwing({ code: 'EPIPE' }), retry }));
    expect(onRetry.mock.calls[0][2]).toBe(expected);
  });

  it.each([undefined, -1, '5'])('refuses %j as the result of backoff', async (result: any) => {
    const retry = { backoff: () => result };
    const error = await failureOf(rezo.get('/', { adapter: throwing({ code: 'EPIPE' }), retry }));
    expect(error.message).toContain('The result of retry.backoff must be');
  });

  it.each([
    ['maxWaitTime', { retry: true, maxWaitTime: -1 }],
    ['retry', { retry: 'yes' }],
    ['retry', { retry: -1 }],
    ['retry.limit', { retry: { limit: 1.5 } }],
    ['retry.delay', { retry: { delay: '1s' } }],
    ['retry.backoff', { retry: { backoff: 'quadratic' } }],
    ['retry.retryOn', { retry: { retryOn: ['503'] } }],
    ['retry.methods', { retry: { methods: 'GET' } }],
    ['retry.condition', { retry: { condition: true } }],
    ['waitOnStatus', { waitOnStatus: 429 }],
    ['waitTimeSource', { waitOnStatus: true, waitTimeSource: {} }],
    ['maxWaitTime', { waitOnStatus: true, maxWaitTime: NaN }],
  ])('names a mistyped %s before sending anything', async (name, config) => {
    const adapter = vi.fn();
    const error = await failureOf(rezo.get('/', { adapter, ...(config as any) }));
    expect([error.code, error.message.split(' must be ')[0]]).toEqual(['ERR_BAD_OPTION_VALUE', name]);
    expect(adapter).not.toHaveBeenCalled();
  });
});
