import rezo, { Rezo } from 'rezo';
import core from 'rezo/core';
import { retry } from 'rezo/features';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { failureOf } from '../../support/failure';
import { script, senders } from './senders';

const adapter = async (config) => ({
  status: config.url.endsWith('/up') ? 200 : 503,
  headers: {},
  data: '',
  config,
});
const client = (budget) => new Rezo({ adapter, jar: false, retry: { delay: 0, budget } });

afterEach(() => vi.useRealTimers());

async function attemptsOf(api, url = 'http://a.test/', config = {}) {
  const call = api.get(url, config);
  if (vi.isFakeTimers()) await vi.advanceTimersByTimeAsync(10);
  return (await call).attempts;
}

describe('retry.budget', () => {
  it.each(senders)('holds an outage to min plus the ratio, over %s', async (_name, sender) => {
    const server = await script(503);
    const api = new Rezo({ adapter: sender, retry: { delay: 0, budget: {} } });
    const errors = await Promise.all(
      Array.from({ length: 30 }, () => failureOf(api.get(server.url, { retry: { limit: 5 } }))),
    );
    expect(server.requests).toHaveLength(30 + 10 + 6);
    expect(new Set(errors.map((error) => error.response.data.reply)).size).toBe(30);
    expect(errors.every(({ status }) => status === 503)).toBe(true);
    expect(errors.some(({ suggestion }) => suggestion.includes('retry.budget'))).toBe(true);
  });

  it('is earned by calls that succeed, for each origin, and forgets after ten seconds', async () => {
    vi.useFakeTimers();
    const api = client({ ratio: 0.25, min: 1 });
    expect([await attemptsOf(api), await attemptsOf(api)]).toEqual([2, 1]);
    expect(await attemptsOf(api, 'http://b.test/')).toBe(2);
    for (let count = 0; count < 5; count++) await attemptsOf(api, 'http://a.test/up');
    expect(await attemptsOf(api)).toBe(3);
    vi.advanceTimersByTime(9800);
    expect(await attemptsOf(api)).toBe(1);
    vi.advanceTimersByTime(200);
    expect(await attemptsOf(api)).toBe(2);
  });

  it('is shared by requests that each give it, and by extend but not create', async () => {
    const api = rezo.create({ adapter });
    const attempts = (each) =>
      attemptsOf(each, undefined, { retry: { delay: 0, budget: { ratio: 0, min: 1 } } });
    expect([
      await attempts(api),
      await attempts(api),
      await attempts(api.extend({})),
      await attempts(api.create()),
    ]).toEqual([2, 1, 1, 2]);
  });

  it('is not earned by a retried call that is sent again', async () => {
    const server = await script(503);
    const api = new Rezo({ retry: { delay: 0, budget: { ratio: 1, min: 0 } } });
    await failureOf(api.request((await failureOf(api.get(server.url))).config));
    expect(server.requests).toHaveLength(2 + 1);
  });

  it('works on rezo/core, and false lifts it', async () => {
    const api = core.create({ adapter, features: [retry({ delay: 0, budget: { ratio: 0, min: 0 } })] });
    expect(await attemptsOf(api)).toBe(1);
    expect(await attemptsOf(api, undefined, { retry: { budget: false } })).toBe(4);
  });

  it('keeps a bounded number of origins', async () => {
    vi.useFakeTimers();
    const api = client({ ratio: 0, min: 1 });
    expect([await attemptsOf(api), await attemptsOf(api)]).toEqual([2, 1]);
    for (let index = 0; index < 5000; index++) await api.get(`http://host${index}.test/up`);
    expect(await attemptsOf(api)).toBe(2);
  });

  it.each([
    [{ ratio: -1 }, '.ratio'],
    [{ min: 0.5 }, '.min'],
    [{ max: 1 }, '.max'],
    [0.2, ' must'],
  ])('refuses %o', (budget, name) => {
    expect(() => retry({ budget } as any)).toThrow(`retry.budget${name}`);
  });
});

it('never retries a refusal, even one that comes wrapped as a network error', async () => {
  const refusal = Object.assign(new Error('refused'), { isRetryable: false });
  const refusing = vi.fn(async () => {
    throw rezo.AxiosError.from(new TypeError('fetch failed', { cause: refusal }), 'ERR_NETWORK');
  });
  await failureOf(
    rezo.get('http://a.test/', { adapter: refusing, retry: { delay: 0, condition: () => true } }),
  );
  expect(refusing).toHaveBeenCalledTimes(1);
});
