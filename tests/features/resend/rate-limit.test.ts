import rezo from 'rezo';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { failureOf } from '../../support/failure';
import { type Reply, script, senders } from './senders';

const limited = (seconds: string): Reply => [429, { 'retry-after': seconds }];

describe.each(senders)('rate-limit waits over %s', (_name, adapter) => {
  const client = rezo.create({ adapter, waitOnStatus: true });

  it('waits as long as asked, then sends even a POST again', async () => {
    const server = await script(limited('0.1'), 200);
    expect((await client.post(server.url, { a: 1 })).attempts).toBe(2);
    expect(server.gap()).toBeGreaterThanOrEqual(100);
    expect(String(server.requests[1].body)).toBe('{"a":1}');
  });

  it("fails at once on GitHub's refusal of a permission, and does not pause the queue", async () => {
    const headers = { 'x-ratelimit-remaining': '4990', 'x-ratelimit-reset': '30' };
    const server = await script([403, headers, '{"message":"Resource not accessible by integration"}'], 200);
    const options = { waitOnStatus: [403, 429], defaultWaitTime: 60_000, queue: { concurrency: 1 } };
    const github = rezo.create({ adapter, ...options });
    expect((await failureOf(github.get(server.url))).status).toBe(403);
    expect((await github.get(server.url)).status).toBe(200);
  });

  it('waits only on the listed statuses, accepted or not', async () => {
    const server = await script([202, { 'retry-after': '0' }], limited('0'), 200);
    await expect(client.get(server.url, { waitOnStatus: [202] })).rejects.toMatchObject({ status: 429 });
  });

  it.each([
    [undefined, 4],
    [1, 2],
    [0, 1],
  ])('with maxWaitAttempts %s sends %i requests', async (maxWaitAttempts, times) => {
    const server = await script(limited('0'));
    const error = await failureOf(client.get(server.url, { maxWaitAttempts }));
    expect(error.response.data).toEqual({ reply: times });
  });

  it('has one budget for the call, which retries do not renew', async () => {
    const server = await script(limited('0'));
    await failureOf(client.get(server.url, { retry: { limit: 2, delay: 0 } }));
    expect(server.requests).toHaveLength(1 + 3 + 2);
  });

  it('gives a failed config that is sent again no new waits', async () => {
    const server = await script(limited('0'));
    await failureOf(client.request((await failureOf(client.get(server.url))).config));
    expect(server.requests).toHaveLength(5);
  });

  it('fails at once past maxWaitTime, and retry leaves it at that', async () => {
    const server = await script([429, { 'x-ratelimit-reset': '61' }], 200);
    const retry = { delay: 0, maxDelay: 600_000, condition: () => true };
    await expect(client.get(server.url, { retry })).rejects.toMatchObject({ status: 429 });
  });

  it('holds retry to the stated wait once its own budget is spent', async () => {
    const server = await script([429, { 'x-ratelimit-reset': '0.1' }], 200);
    await client.get(server.url, { maxWaitAttempts: 0, retry: { delay: 0 } });
    expect(server.gap()).toBeGreaterThanOrEqual(100);
  });

  it('ends a wait when the call is cancelled', async () => {
    const server = await script(limited('59'));
    const error = await failureOf(client.get(server.url, { signal: AbortSignal.timeout(200) }));
    expect(error.code).toBe('ERR_CANCELED');
  });

  it.each([undefined, 'text', 'arraybuffer', 'blob'] as const)(
    'reads a body given as %s',
    async (responseType) => {
      const server = await script([429, {}, '{"error":{"wait":0.05}}'], 200);
      await client.get(server.url, {
        responseType,
        waitTimeSource: { body: 'error.wait' },
        defaultWaitTime: 0,
      });
      expect(server.gap()).toBeGreaterThanOrEqual(50);
    },
  );

  it('shows a function the headers and the parsed data', async () => {
    const server = await script([429, { 'x-unit': '0.01' }, '{"units":5}'], 200);
    const waitTimeSource = ({ headers, data }) => headers.get('X-Unit') * data.units;
    await client.get(server.url, { waitTimeSource, defaultWaitTime: 0 });
    expect(server.gap()).toBeGreaterThanOrEqual(50);
  });
});

describe('the length of a wait', () => {
  const now = Date.UTC(2030, 10, 6, 8, 49, 30);
  beforeEach(() => {
    vi.stubEnv('TZ', 'Asia/Tokyo');
    vi.useFakeTimers({ now, toFake: ['setTimeout', 'clearTimeout', 'Date'] });
  });
  afterEach(() => {
    vi.useRealTimers();
    vi.unstubAllEnvs();
  });

  async function expectWait(milliseconds: number, limit: object, config = {}) {
    const times: number[] = [];
    const adapter = async () =>
      (times.push(Date.now()) === 1 ? { status: 429, ...limit } : { status: 200 }) as any;
    await Promise.all([rezo.get('/', { adapter, waitOnStatus: true, ...config }), vi.runAllTimersAsync()]);
    expect(times[1] - times[0] - milliseconds).toBeOneOf([0, 1]);
  }

  it.each([
    [7000, { 'Retry-After': '7' }],
    [1500, { 'retry-after': 1.5 }],
    [0, { 'retry-after': '0', 'x-ratelimit-reset': '30' }],
    [7000, { 'retry-after': '2, 7' }],
    [7000, { 'retry-after': 'Wed, 06 Nov 2030 08:49:37 GMT' }],
    [7000, { 'retry-after': 'Wednesday, 06-Nov-30 08:49:37 GMT' }],
    [7000, { 'retry-after': 'Wed Nov  6 08:49:37 2030' }],
    [0, { 'retry-after': 'Tue, 05 Nov 2030 08:49:37 GMT' }],
    [7000, { 'retry-after': 'Wed, 06 Nov 2030 03:00:07 GMT', date: 'Wed, 06 Nov 2030 03:00:00 GMT' }],
    [7000, { 'x-ratelimit-reset': String(now / 1000 + 7) }],
    [7250, { 'x-rate-limit-reset': String(now + 7250) }],
    [7000, { 'x-ratelimit-reset': '2030-11-06T08:49:37Z' }],
    [2500, { 'x-ratelimit-reset-after': '2.5', 'x-ratelimit-reset': '9' }],
    [7000, { 'ratelimit-reset': '7' }],
    [7000, { ratelimit: 'limit=100, remaining=0, reset=7' }],
    [7000, { ratelimit: '"second";r=0;t=1, "minute";r=0;t=7, "day";r=50;t=4000' }],
    [7000, { ratelimit: '"a;t=40, b";r=0;t=7' }],
    [7000, { ratelimit: '"a\\", reset=40";r=0;t=1, t; r=0; t=7' }],
    [7000, { 'retry-after': 'soon', 'ratelimit-reset': '7' }],
    [1000, { 'retry-after': '-5' }],
    [1000, { 'retry-after': 'in 5' }],
    [1000, undefined],
  ])('is %i ms for %j', (milliseconds, headers) => expectWait(milliseconds, { headers }));

  const epoch = (seconds: number) => String(now / 1000 + seconds);
  const quota = (remaining: string, reset: string, name = '') => ({
    [`x-ratelimit-remaining${name}`]: remaining,
    [`x-ratelimit-reset${name}`]: reset,
  });
  const anthropic = (name: string, remaining: string, time: string) => ({
    [`anthropic-ratelimit-${name}-remaining`]: remaining,
    [`anthropic-ratelimit-${name}-reset`]: `2030-11-06T${time}Z`,
  });

  it.each([
    ['GitHub, primary limit', 40_000, 403, quota('0', epoch(40))],
    ['GitHub, secondary limit', 1000, 403, quota('4990', epoch(3000))],
    [
      'GitHub, secondary limit with a wait',
      60_000,
      403,
      { ...quota('4990', epoch(3000)), 'retry-after': '60' },
    ],
    [
      'OpenAI, requests',
      1500,
      429,
      { ...quota('0', '1.5s', '-requests'), ...quota('149984', '6m0s', '-tokens') },
    ],
    [
      'OpenAI, too few tokens',
      5000,
      429,
      { ...quota('499', '50s', '-requests'), ...quota('1230', '5s', '-tokens') },
    ],
    ['OpenAI, tokens that reset too late', 1000, 429, quota('1230', '6m0s', '-tokens')],
    ['Anthropic, too few tokens', 7000, 429, anthropic('input-tokens', '1230', '08:49:37')],
    ['OpenAI, both', 59_000, 429, { ...quota('0', '12ms', '-requests'), ...quota('0', '0m59s', '-tokens') }],
    ['Anthropic', 9000, 429, { ...anthropic('requests', '0', '08:49:37'), 'retry-after': '9' }],
    [
      'Anthropic, resets',
      7000,
      429,
      { ...anthropic('input-tokens', '0', '08:49:37'), ...anthropic('requests', '49', '08:50:20') },
    ],
    ['Azure OpenAI', 4200, 429, { 'retry-after-ms': '4200', 'retry-after': '5' }],
    ['Azure OpenAI, untracked', 1000, 429, quota('-1', '0', '-tokens')],
    ['Azure Cosmos DB', 350, 429, { 'x-ms-retry-after-ms': '350' }],
    [
      'Azure Resource Graph',
      3000,
      429,
      { 'x-ms-user-quota-remaining': '0', 'x-ms-user-quota-resets-after': '00:00:03' },
    ],
    ['Stripe', 1000, 429, { 'stripe-rate-limited-reason': 'global-rate' }],
    ['Discord', 2250, 429, { ...quota('0', epoch(3)), 'x-ratelimit-reset-after': '2.25' }],
    [
      'Discord, shared limit',
      9000,
      429,
      { ...quota('9', epoch(1)), 'x-ratelimit-scope': 'shared', 'retry-after': '9' },
    ],
    ['Shopify', 2000, 429, { 'x-shopify-shop-api-call-limit': '40/40', 'retry-after': '2.0' }],
    ['a list of quotas', 2000, 429, quota('0, 14000', '2, 1419704')],
    [
      'a date as JavaScript prints it',
      7000,
      429,
      quota('0', 'Wed Nov 06 2030 09:49:37 GMT+0100 (Central European Standard Time)'),
    ],
    ['RateLimit with some left', 1000, 429, { ratelimit: 'limit=100, remaining=50, reset=3000' }],
    ['a policy with some left', 1000, 429, { ratelimit: '"day";r=50;t=4000' }],
  ])('is read from %s', (_name, milliseconds, status, headers) =>
    expectWait(milliseconds, { status, headers }, { waitOnStatus: [403, 429] }),
  );

  it.each([
    [60_000, '4990', 'You have exceeded a secondary rate limit.'],
    [40_000, '0', 'API rate limit exceeded for user ID 1.'],
  ])('is %i for a 403 of GitHub with %s left that says: %s', (milliseconds, left, message) => {
    const limit = { status: 403, headers: quota(left, epoch(40)), data: JSON.stringify({ message }) };
    return expectWait(milliseconds, limit, { waitOnStatus: [403, 429] });
  });

  it.each([
    [5000, { header: 'Retry-After-MS' }],
    [20, { header: 'x-ratelimit-reset-tokens' }],
    [30_000, { header: 'x-wait' }],
    [2500, { body: 'retry_after_ms' }],
    [34_000, { body: 'retryDelay' }],
  ])('is %i ms, in the unit that %j states', (milliseconds, waitTimeSource) => {
    const headers = { 'retry-after-ms': '5000', 'x-ratelimit-reset-tokens': '20ms', 'x-wait': '30 seconds' };
    return expectWait(
      milliseconds,
      { headers, data: { retry_after_ms: 2500, retryDelay: '34s' } },
      { waitTimeSource },
    );
  });

  it('lets a longer maxDelay take the place of maxWaitTime', () =>
    expectWait(90_000, { status: 503, headers: { 'retry-after': '90' } }, { retry: { maxDelay: 100_000 } }));

  it('is read from bytes that begin with a byte order mark', () =>
    expectWait(
      5000,
      { data: Buffer.from('\ufeff{"wait":5}') },
      { waitTimeSource: { body: 'wait' }, responseType: 'arraybuffer' },
    ));

  it('holds retry to retry-after-ms', () =>
    expectWait(5000, { status: 503, headers: { 'retry-after-ms': '5000' } }, { retry: true }));

  it.each([
    [3000, { waitTimeSource: 'retry-after' }],
    [4000, { waitTimeSource: { header: 'X-Wait' } }],
    [5000, { waitTimeSource: { body: 'errors.0.wait' } }],
    [6000, { waitTimeSource: () => 6 }],
    [0, { waitTimeSource: () => -2 }],
    [250, { waitTimeSource: () => null, defaultWaitTime: 250 }],
    [1000, { waitTimeSource: { body: 'no.such.path' } }],
    [400, { waitTimeSource: { header: 'absent' }, maxWaitTime: 400 }],
  ])('is %i ms with %j', (milliseconds, config) => {
    const limit = {
      headers: new Headers({ 'retry-after': '3', 'x-wait': '4' }),
      data: { errors: [{ wait: 5 }] },
    };
    return expectWait(milliseconds, limit, config);
  });
});
