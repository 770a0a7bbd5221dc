import { setTimeout } from 'node:timers/promises';
import Keyv from 'keyv';
import { Rezo } from 'rezo';
import { describe, expect, it, vi } from 'vitest';
import { seededRandom } from '../../support/random';
import { serve } from '../../support/server';
import { counting, FRESH, gated, pass } from './support';

/** A store with only the three methods. Each waits before and after its work. */
function plainStore(map = new Map(), wait = (): unknown => 0) {
  const slow = (name) => async (key, value?) => {
    await wait();
    const result = map[name](key, value);
    await wait();
    return result;
  };
  return { get: slow('get'), set: slow('set'), delete: slow('delete') };
}

const getter =
  (client, url) =>
  async (path, ...tags) =>
    (await client.get(url + path, { cache: { tags } })).data;

describe.each([
  ['memory', () => undefined],
  ['a plain store', () => plainStore()],
  ['a Keyv', () => new Keyv()],
])('in %s', (_name, makeStore) => {
  function twoClients(options = {}) {
    const cache = { store: makeStore(), ...options };
    const one = new Rezo({ cache });
    return [one, cache.store ? new Rezo({ cache }) : one.extend()];
  }

  it("removes what has one of the tags, a client's or a request's", async () => {
    const [one, two] = twoClients({ tags: ['all'] });
    const get = getter(one, (await counting()).url);
    const round = async () => [await get('/1', 'a'), await get('/2', 'a', '__proto__'), await get('/3', 'c')];
    await round();
    await two.invalidateCache({ tags: ['__proto__', 'unknown'] });
    expect(await round()).toEqual([1, 4, 3]);
    await two.invalidateCache({ tags: ['a'] });
    expect([await get('/1'), await get('/3')]).toEqual([5, 3]);
    await two.invalidateCache({ tags: ['all'] });
    expect(await round()).toEqual([6, 7, 8]);
  });

  it('gives a request no entry that lacks its tag, and lets different tags settle', async () => {
    const [client] = twoClients();
    const get = getter(client, (await counting()).url);
    const seen = [
      await get('/'),
      await get('/', 'a'),
      await get('/', 'b'),
      await get('/', 'a'),
      await get('/'),
    ];
    expect(seen).toEqual([1, 2, 3, 3, 3]);
  });

  it('neither keeps nor shares a response that was in flight', async () => {
    const [one, two] = twoClients();
    const { server, release, arrived } = await gated();
    const get = getter(one, server.url);
    const early = [get('/kept', 'a'), get('/shared', 'a')];
    await arrived();
    await setTimeout(30);
    await two.invalidateCache({ tags: ['a'] });
    const late = get('/shared', 'a');
    await setTimeout(10);
    release();
    await Promise.all(early);
    expect([await late, await get('/kept', 'a')]).toEqual([3, 4]);
  });

  it('keeps all that start together under a new tag, also after a 304 or a refresh', async () => {
    let count = 0;
    const { url } = await serve(({ headers }, response) => {
      const fields = { etag: '"a"', 'cache-control': 'max-age=60, stale-while-revalidate=60' };
      response.writeHead(headers['if-none-match'] ? 304 : 200, fields).end(String(++count));
    });
    const [client] = twoClients();
    const get = getter(client, url);
    const round = (...tags) => Promise.all(['/1', '/2', '/3', '/3'].map((path) => get(path, ...tags)));
    expect(await round('a')).toEqual(await round('a'));
    expect(count).toBe(3);
    for (const [seconds, expected] of [
      [200, 6],
      [90, 9],
    ]) {
      pass(seconds);
      await round();
      await vi.waitUntil(() => count === expected, { interval: 5 });
    }
    await client.invalidateCache({ tags: ['a'] });
    expect(Math.min(...(await round()))).toBe(10);
  });
});

it('misses when a token is evicted or damaged, or the store keeps it against a deletion', async () => {
  const store = new Map<string, string>();
  const client = new Rezo({ cache: { store } });
  const get = getter(client, (await counting()).url);
  const tokenKey = () => [...store].find(([, value]) => value.includes('"token"'))![0];
  await get('/', 'a');
  // The marker has no tags. An earlier release, which would not check them, must not open the entry.
  expect([...store.values()].map((value) => JSON.parse(value).version).sort()).toEqual([1, 2, 2]);
  store.delete(tokenKey());
  expect(await get('/', 'a')).toBe(2);
  store.set(tokenKey(), 'damaged');
  expect(await get('/', 'a')).toBe(3);
  store.delete = () => false;
  await client.invalidateCache({ tags: ['a'] });
  expect([await get('/', 'a'), await get('/', 'a')]).toEqual([4, 4]);
});

it('never gives what is older than an invalidation, among racing clients of a slow store that evicts', async () => {
  const [random, map] = [seededRandom(1), new Map()];
  const store = plainStore(map, () => random.integer(0, 2) === 0 && setTimeout(1));
  let [version, invalidated, hits] = [0, 0, 0];
  const { url } = await serve(async (_request, response) => {
    const body = String(version);
    await setTimeout(random.integer(0, 4));
    response.writeHead(200, FRESH).end(body);
  });
  const clients = [1, 2, 3].map(() => new Rezo({ cache: { store, tags: ['a'] } }));
  const work = async () => {
    for (let step = 0; step < 60; step++) {
      const [client, dice, least] = [random.pick(clients), random.integer(0, 30), invalidated];
      if (dice === 0) map.delete(random.pick([...map.keys(), '']));
      else if (dice === 1) {
        const own = ++version;
        await client.invalidateCache({ tags: ['a'] });
        invalidated = Math.max(invalidated, own);
      } else {
        const { data, fromCache } = await client.get(`${url}/${dice % 2}`);
        expect(data).toBeGreaterThanOrEqual(least);
        if (fromCache) hits++;
      }
    }
  };
  await Promise.all(Array.from({ length: 8 }, work));
  expect(Math.min(hits, invalidated)).toBeGreaterThan(0);
});

it.each([{}, { tags: 'a' }, { tag: ['a'] }, ['a'], undefined])('refuses to invalidate %o', async (target) => {
  await expect(new Rezo({ cache: true }).invalidateCache(target as never)).rejects.toThrow(
    'array of strings',
  );
});
