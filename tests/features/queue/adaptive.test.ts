import { Rezo, RezoQueue } from 'rezo';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { adapters } from '../../support/adapters';
import { outputOf, runProgram } from '../../support/program';
import { serve } from '../../support/server';
import { heldAdapter, settle } from './support';

const HOST = 'http://api.test';
const left = (remaining, reset = 30) => ({ ratelimit: `"q";r=${remaining};t=${reset}` });
const seconds = (milliseconds) => Math.ceil(milliseconds / 1000);

// Each limiter counts a request at `now`, and gives what remains (-1 refuses) and the milliseconds to its reset.
function fixedWindow(limit, length) {
  let window, used;
  return (now) => {
    if (window !== Math.floor(now / length)) [window, used] = [Math.floor(now / length), 0];
    return [Math.max(-1, limit - ++used), (window + 1) * length - now];
  };
}
function tokenBucket(limit, length, resetsWhenFull) {
  let [tokens, then] = [limit, 0];
  return (now) => {
    [tokens, then] = [Math.min(limit, tokens + ((now - then) * limit) / length), now];
    if (tokens < 1) return [-1, 0];
    const missing = resetsWhenFull ? limit - --tokens : 1 - (--tokens % 1);
    return [Math.floor(tokens), (missing * length) / limit];
  };
}
function slidingLog(limit, length) {
  let times = [];
  return (now) => {
    times = times.filter((time) => time > now - length);
    return times.length < limit ? [limit - times.push(now), times[0] + length - now] : [-1, 0];
  };
}

const FORMS = {
  structured: (r, wait) => left(r, seconds(wait)),
  dictionary: (r, wait) => ({ RateLimit: `limit=20, remaining=${r}, reset=${seconds(wait)}` }),
  separate: (r, wait) => ({ 'RateLimit-Remaining': r, 'RateLimit-Reset': seconds(wait) }),
  epoch: (r, wait, now) => ({ 'X-RateLimit-Remaining': r, 'X-RateLimit-Reset': seconds(now + wait) }),
  milliseconds: (r, wait, now) => ({ 'x-rate-limit-remaining': r, 'x-rate-limit-reset': now + wait }),
  after: (r, wait) => ({ 'x-ratelimit-remaining': r, 'x-ratelimit-reset-after': wait / 1000 }),
  duration: (r, wait) => ({
    'x-ratelimit-remaining-requests': r,
    'x-ratelimit-reset-requests': `${wait}ms`,
    'x-ratelimit-remaining-tokens': -1,
    'x-ratelimit-reset-tokens': 0,
  }),
  date: (r, wait, now) => ({
    'anthropic-ratelimit-requests-remaining': r,
    'anthropic-ratelimit-requests-reset': new Date(now + wait).toISOString(),
  }),
  'policy alone': (r) => ({ ratelimit: `"q";r=${r}`, 'ratelimit-policy': '"q";q=20;w=4' }),
};

/** Makes all calls at once to a simulated server. Each way takes a different time, so answers overtake each other. */
async function simulate({ limiter, form = FORMS.structured, calls = 100, skew = 0, loses = 0 }) {
  let [seed, refused, sent] = [1, 0, 0];
  const travel = () =>
    new Promise((resolve) => setTimeout(resolve, 1 + ((seed = (seed * 75) % 65_537) % 60)));
  const adapter = async (config) => {
    const isLost = ++sent % loses === 0;
    await travel();
    const now = Date.now() + skew;
    const [remaining, wait] = limiter(now);
    if (remaining < 0) refused++;
    const headers = { date: new Date(now).toUTCString(), ...form(Math.max(0, remaining), wait, now) };
    await travel();
    if (isLost) throw new Error('The answer was lost');
    return { status: remaining < 0 ? 429 : 200, headers, data: '', config };
  };
  const client = new Rezo({ adapter, queue: { adaptive: true } });
  const start = Date.now();
  const all = Promise.allSettled(Array.from({ length: calls }, () => client.get(HOST)));
  await vi.runAllTimersAsync();
  await all;
  expect(sent).toBe(calls);
  return { refused, took: Date.now() - start };
}

describe('on a fake clock', () => {
  beforeEach(() => {
    vi.useFakeTimers({
      now: 1_800_000_000_300,
      toFake: ['setTimeout', 'clearTimeout', 'Date', 'performance'],
    });
  });
  afterEach(() => void vi.useRealTimers());

  async function hold(count, options = {}) {
    const held = heldAdapter();
    const client = new Rezo({ adapter: held.adapter, baseURL: HOST, queue: { adaptive: true }, ...options });
    for (let index = 0; index < count; index++) client.get(`/${index}`).catch(() => {});
    await settle();
    return { ...held, client };
  }

  test.each(Object.keys(FORMS))('the %s form gives no 429, and wastes no window', async (name) => {
    const { refused, took } = await simulate({ limiter: fixedWindow(20, 4000), form: FORMS[name] });
    expect(refused).toBe(0);
    expect(took).toBeLessThan(20_000);
  });

  test.each([
    ['windows of a second', () => fixedWindow(20, 1000), 17_000],
    ['a bucket that resets when full', () => tokenBucket(20, 4000, true), 62_000],
    ['a bucket that resets with the next token', () => tokenBucket(20, 4000, false), 62_000],
    ['a sliding log', () => slidingLog(20, 4000), 66_000],
  ])('300 calls at once keep within %s', async (_name, limiter, longest) => {
    const { refused, took } = await simulate({ limiter: limiter(), calls: 300 });
    expect(refused).toBe(0);
    expect(took).toBeLessThan(longest);
  });

  test.each([-3_600_000, -1500, -400, 1500, 3_600_000])(
    "the server's clock may be off by %i ms",
    async (skew) => {
      const { refused, took } = await simulate({ limiter: fixedWindow(20, 4000), form: FORMS.epoch, skew });
      expect(refused).toBe(0);
      expect(took).toBeLessThan(20_000);
    },
  );

  test.each([2, 3, 7])('one answer in %i may be lost', async (loses) => {
    expect((await simulate({ limiter: fixedWindow(20, 4000), loses })).refused).toBe(0);
  });

  test('several policies hold at once', async () => {
    const [short, long] = [fixedWindow(10, 1000), fixedWindow(25, 8000)];
    let both;
    const limiter = (now) => [Math.min(...(both = [short(now), long(now)]).map(([r]) => r))];
    const form = () => ({
      ratelimit: both.map(([r, wait], at) => `"p${at}";r=${r};t=${seconds(wait)}`).join(),
    });
    expect((await simulate({ limiter, form })).refused).toBe(0);
  });

  test.each([
    [4000, 1],
    [20_000, 0],
  ])('a reset that is rounded down, in windows of %i ms, costs %i refusals', async (length, most) => {
    const form = (r, wait) => left(r, Math.floor(wait / 1000));
    expect((await simulate({ limiter: fixedWindow(20, length), form })).refused).toBe(most);
  });

  test('what another consumer has used is no longer counted on', async () => {
    const { client, started, answer } = await hold(2);
    await answer('/0', 200, left(50));
    await answer('/1', 200, left(2));
    for (const name of 'abcde') void client.get(`/${name}`);
    await settle();
    expect(started).toEqual(['/0', '/1', '/a', '/b']);
  });

  test.each([
    ['no header', 200, {}],
    ['a 404', 404, {}],
    ['nonsense', 200, { ratelimit: ';;=,"', 'x-ratelimit-remaining': 'soon' }],
    ['a negative count', 200, { 'x-ratelimit-remaining': '-5', 'x-ratelimit-reset': '30' }],
    ['a reset in years', 200, left(0, 99_999_999)],
    ['an endless count', 200, left('9'.repeat(400))],
    ["a shared cache's copy", 200, { ...left(0), age: '20' }],
  ])('after a probe with %s, all go', async (_name, status, headers) => {
    const { started, answer } = await hold(30);
    expect(started).toHaveLength(1);
    await answer('/0', status, headers);
    expect(started).toHaveLength(30);
  });

  test('probes that fail widen, and one that hangs is joined by another', async () => {
    const { started, answer } = await hold(30);
    await answer('/0', 503);
    expect(started).toHaveLength(3);
    await vi.advanceTimersByTimeAsync(5001);
    expect(started).toHaveLength(4);
  });

  test('maxWaitTime bounds the wait, priority picks the probe, and other hosts go on', async () => {
    const { client, started, answer } = await hold(3, { maxWaitTime: 2000 });
    await answer('/0', 200, left(0, 3600));
    void client.get('/urgent', { priority: 1 });
    void client.get('http://other.test/');
    await vi.advanceTimersByTimeAsync(1990);
    expect(started).toEqual(['/0', 'http://other.test/']);
    await vi.advanceTimersByTimeAsync(20);
    expect(started.slice(2)).toEqual(['/urgent']);
  });

  test('a held call obeys its signal and its total timeout, and leaves no timer', async () => {
    const { client, answer } = await hold(1);
    await answer('/0', 200, left(0));
    const controller = new AbortController();
    const options = [{ signal: controller.signal }, { timeouts: { total: 100 } }];
    const calls = Promise.all(options.map((it) => client.get('/held', it).catch((error) => error)));
    await vi.advanceTimersByTimeAsync(110);
    controller.abort();
    expect(await calls).toMatchObject([{ code: 'ERR_CANCELED' }, { isTimeout: true }]);
    expect(vi.getTimerCount()).toBe(0);
  });

  test('a used-up quota is remembered, however many hosts follow', async () => {
    const adapter = async (config) => ({ status: 200, headers: left(0), data: '', config });
    const client = new Rezo({ adapter, queue: { adaptive: true } });
    for (let index = 0; index <= 1100; index++) await client.get(`http://host${index}.test`);
    await vi.advanceTimersByTimeAsync(1500);
    void client.get('http://host0.test');
    await client.get('http://new.test');
    expect(client.queue.size).toBe(1);
  });
});

describe.each(adapters)('over %s', (adapter) => {
  async function setUp(limit, headers = {}, options = {}) {
    const server = await serve((request, response) => {
      const status = request.headers['if-none-match'] ? 304 : 200;
      response.writeHead(status, { ...left(--limit), ...headers }).end();
    });
    const client = new Rezo({ adapter, baseURL: server.url, queue: { adaptive: true }, ...options });
    return { server, client };
  }

  test('a cold start sends what the quota allows', async () => {
    const { server, client } = await setUp(5);
    const calls = Array.from({ length: 20 }, () => client.get('/'));
    await Promise.all(calls.slice(0, 5));
    expect([server.requests.length, client.queue.size, client.queue.pending]).toEqual([5, 15, 0]);
    client.queue.clear();
    await Promise.allSettled(calls);
  });

  test.each([
    ['a cache hit is free, and its headers are not read', 'max-age=60', ['/a', '/a', '/a', '/b', '/a', '/c']],
    ['a revalidation counts', 'no-cache', ['/a', '/a', '/a']],
  ])('%s', async (_name, control, paths) => {
    const { server, client } = await setUp(3, { 'cache-control': control, etag: '"1"' }, { cache: true });
    for (const path of paths) await client.get(path);
    await expect(client.get('/d', { timeouts: { total: 50 } })).rejects.toMatchObject({ isTimeout: true });
    expect(server.requests).toHaveLength(3);
  });
});

test('a used-up quota keeps no process alive', async () => {
  const program = runProgram(`
    import { Rezo } from 'rezo';
    const adapter = async (config) => ({ status: 200, headers: { ratelimit: 'q;r=0;t=9999' }, config });
    await new Rezo({ adapter, queue: { adaptive: true }, maxWaitTime: 1e7 }).get('${HOST}');
    console.log('done');`);
  expect(await outputOf(program)).toContain('done');
});

test.each(['yes', 1, {}])('adaptive: %j is refused by name', (adaptive) => {
  expect(() => new RezoQueue({ adaptive })).toThrow(/queue\.adaptive/);
  expect(() => new Rezo({ queue: { adaptive } })).toThrow(/queue\.adaptive/);
});
