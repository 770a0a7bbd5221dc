import rezo from 'rezo';
import { describe, expect, test, vi } from 'vitest';
import { failureOf } from '../../support/failure';
import { serve } from '../../support/server';
import { script, senders } from './senders';

const NO = { 'x-should-retry': 'false' };

describe.each(senders)('x-should-retry over %s', (_name, adapter) => {
  test.each([
    [503, { retry: { delay: 1 } }],
    [409, { retry: { delay: 1, condition: () => true } }],
    [429, { waitOnStatus: true, defaultWaitTime: 1, retry: { delay: 1 } }],
  ])('false ends the call at a %i', async (status, options) => {
    const server = await script(status, [status, { 'X-Should-Retry': 'False' }], 200);
    expect((await failureOf(rezo.get(server.url, { adapter, ...options }))).status).toBe(status);
    expect(server.requests).toHaveLength(2);
  });

  test('a status that is accepted resolves at once', async () => {
    const server = await script([503, NO], 200);
    const retry = { delay: 1, onRetryExhausted: vi.fn() };
    expect((await rezo.get(server.url, { adapter, retry, validateStatus: null })).status).toBe(503);
    expect(retry.onRetryExhausted).not.toHaveBeenCalled();
  });

  test('true does not make a POST safe to repeat', async () => {
    const server = await script([503, { 'x-should-retry': 'true' }], 200);
    expect((await failureOf(rezo.post(server.url, '', { adapter, retry: { delay: 1 } }))).status).toBe(503);
  });
});

test('the suggestion does not ask for a retry', async () => {
  const server = await script([503, NO]);
  expect((await failureOf(rezo.get(server.url))).suggestion).toContain('x-should-retry: false');
});

test('a new token is still tried', async () => {
  const server = await script([401, NO], 200);
  expect((await rezo.get(server.url, { bearer: { token: 'old', refresh: () => 'new' } })).status).toBe(200);
});

test('a success that is cut short is still retried', async () => {
  const server = await serve((_, response) => {
    if (server.requests.length > 1) return response.end('whole');
    response.writeHead(200, { ...NO, 'content-length': 9 }).write('cut', () => response.destroy());
  });
  expect((await rezo.get(server.url, { retry: { delay: 1 } })).data).toBe('whole');
});

test('events does not reconnect', async () => {
  const server = await script([200, { 'content-type': 'text/event-stream' }, 'retry: 1\ndata: a\n\n'], 503, [
    503,
    NO,
  ]);
  const read = async () => {
    for await (const event of rezo.events(server.url)) expect(event.data).toBe('a');
  };
  expect((await failureOf(read())).status).toBe(503);
  expect(server.requests).toHaveLength(3);
});

test("an SDK's retries multiply ours, unless they are off", async () => {
  /** Retries as the SDKs of OpenAI and Anthropic do. */
  async function sdkCall(fetch, url: string, maxRetries: number) {
    const response = await fetch(url, { method: 'POST', body: '{}' });
    const mayRetry = response.status >= 500 && response.headers.get('x-should-retry') !== 'false';
    return mayRetry && maxRetries > 0 ? sdkCall(fetch, url, maxRetries - 1) : response;
  }
  const api = rezo.create({ retry: { limit: 3, delay: 0, methods: ['GET', 'POST'] } });
  const count = async (maxRetries: number, headers = {}) => {
    const server = await script([503, headers]);
    expect((await sdkCall(api.fetch, server.url, maxRetries)).status).toBe(503);
    return server.requests.length;
  };
  expect([await count(2), await count(0), await count(2, NO)]).toEqual([12, 4, 1]);
});
