import dns from 'node:dns';
import { setTimeout as sleep } from 'node:timers/promises';
import rezo from 'rezo';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { adapters } from '../../support/adapters';
import { serve } from '../../support/server';

describe.each(adapters)('dnsCache on the %s adapter', (adapter) => {
  async function setUp(dnsCache) {
    const server = await serve((_, response) => response.end());
    const lookup = vi.fn((_name) => sleep(5, '127.0.0.1'));
    const client = rezo.create({ adapter, dnsCache, lookup, keepAlive: false });
    const get = (name, config?) => client(`http://${name}:${server.port}`, config);
    return { server, lookup, get, asked: () => lookup.mock.calls.map(([name]) => name).join('') };
  }

  test('concurrent and later requests share one lookup, until the ttl runs out', async () => {
    const { get, asked } = await setUp(true);
    await Promise.all([get('a'), get('a'), get('a')]);
    await get('a');
    expect(asked()).toBe('a');
    await sleep(20);
    await get('a', { dnsCache: { ttl: 10 } });
    expect(asked()).toBe('aa');
  });

  test('forgets the least recently used name', async () => {
    const { get, asked } = await setUp({ maxEntries: 2 });
    for (const name of 'abacab') await get(name);
    expect(asked()).toBe('abcb');
  });

  test('keeps no failure, and shares no answer between lookups or families', async () => {
    const { get, lookup, asked } = await setUp(true);
    lookup.mockRejectedValueOnce(new Error('down'));
    await expect(get('a')).rejects.toThrow();
    await get('a');
    await get('a', { family: 4 });
    expect(asked()).toBe('aaa');
    await expect(get('a', { lookup: () => Promise.reject(new Error('refused')) })).rejects.toThrow();
  });

  test("remembers the system's answers, and leaves connections pooled", async () => {
    const { server } = await setUp(true);
    const system = vi.spyOn(dns, 'lookup');
    onTestFinished(() => system.mockRestore());
    const client = rezo.create({ adapter, dnsCache: true, family: 4 });
    for (const keepAlive of [false, undefined, undefined])
      await client(`http://localhost:${server.port}`, { keepAlive });
    expect([system.mock.calls.length, server.connections]).toEqual([1, 2]);
  });

  test('names a bad setting', async () => {
    const { get } = await setUp({ maxEntries: 0 });
    await expect(get('a')).rejects.toThrow('dnsCache.maxEntries');
  });
});
