import rezo from 'rezo';
import { expect, it, onTestFinished, vi } from 'vitest';
import { failureOf } from '../../support/failure';
import { serve } from '../../support/server';
import { type Reply, script } from './senders';

const after = (status: number, seconds: string): Reply => [status, { 'retry-after': seconds }];

it.each<[Reply, object, RegExp]>([
  [429, {}, /set waitOnStatus/],
  [after(429, '120'), { waitOnStatus: true }, /120000 ms\. Raise maxWaitTime/],
  [after(429, '120'), { waitOnStatus: true, retry: true }, /120000 ms\. Raise maxWaitTime/],
  [after(403, '120'), { waitOnStatus: [403] }, /maxWaitTime/],
  [after(503, '120'), { retry: true }, /maxWaitTime/],
  [after(429, '0'), { waitOnStatus: true }, /raise maxWaitAttempts/],
  [429, { waitOnStatus: [503] }, /add 429/],
  [503, {}, /set retry/],
  [503, { retry: { delay: 0 } }, /raise retry\.limit/],
  [503, { retry: true, method: 'post' }, /add POST to retry\.methods/],
  [503, { retry: { retryOn: [500] } }, /retry\.retryOn/],
  [304, {}, /^Accept this status/],
])('suggests what is missing for %j with %j', async (reply, config, advice) => {
  const { url } = await script(reply);
  expect((await failureOf(rezo(url, config))).suggestion).toMatch(advice);
});

it('does not suggest setting retry for a timeout or a reset that was retried', async () => {
  const { url } = await serve((request) => request.url === '/reset' && request.socket.destroy());
  const retry = { delay: 0, limit: 1 };
  expect((await failureOf(rezo(url, { retry, timeout: 20 }))).suggestion).toMatch(/raise retry\.limit/);
  expect((await failureOf(rezo(`${url}/reset`, { retry }))).suggestion).toMatch(/raise retry\.limit/);
  expect((await failureOf(rezo(url, { retry, timeouts: { total: 20 } }))).suggestion).toBe(
    'Raise timeouts.total.',
  );
});

it.each([
  [404, { retryOn: [503] }, true, 1],
  [404, { retryStatusCodes: [503] }, true, 1],
  [503, { retryOn: [503] }, false, 1],
  [503, { retryOn: [503] }, true, 2],
  [404, { retryOn: ['GET'] }, true, 2],
])('on a %i with %j and a condition that is %s, sends %i', async (status, options, holds, count) => {
  const server = await script(status);
  await failureOf(rezo(server.url, { retry: { ...options, limit: 1, delay: 0, condition: () => holds } }));
  expect(server.requests).toHaveLength(count);
});

it('does not let a condition overrule retryOnNetworkError', async () => {
  const server = await serve((request) => request.socket.destroy());
  await failureOf(rezo(server.url, { retry: { retryOnNetworkError: false, condition: () => true } }));
  expect(server.requests).toHaveLength(1);
});

it('warns once of each unknown key of retry', async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const { url } = await script(200);
  const client = rezo.create({ retry: { maxRetries: 1, delay: 0 } as any });
  await client.get(url);
  await client.get(url);
  expect(warn.mock.calls).toEqual([[expect.stringContaining('retry.maxRetries'), expect.anything()]]);
});
