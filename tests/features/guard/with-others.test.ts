import vm from 'node:vm';
import rezo, { Rezo } from 'rezo';
import { crawl } from 'rezo/crawler';
import { guard } from 'rezo/features';
import { chrome } from 'rezo/stealth';
import { describe, expect, test, vi } from 'vitest';
import { bundle } from '../../support/bundle';
import { failureOf } from '../../support/failure';
import { serve } from '../../support/server';
import { counting, gated, pass } from '../cache/support';
import { BLOCKED, loopback, ok } from './support';

const named = (server) => `http://a.test:${server.port}/`;

describe('the guard and the cache', () => {
  test("a child takes no entry of its parent's, or of a child with other rules", async () => {
    const server = await counting();
    const open = rezo.create({ cache: true, lookup: loopback });
    const child = (options?) => open.extend({ features: [guard(options)] });
    expect((await open.get(named(server))).data).toBe(1);
    expect((await child({ allow: ['a.test'] }).get(named(server))).data).toBe(2);
    expect((await child({ allow: ['A.test.'] }).get(named(server))).data).toBe(2);
    expect(await failureOf(child().get(named(server), { cache: 'force-cache' }))).toMatchObject(BLOCKED);
  });

  test('nor from a store, which equal guards do share', async () => {
    const server = await counting();
    const store = new Map();
    const client = (...features) => rezo.create({ cache: { store }, lookup: loopback, features });
    await client().get(named(server));
    await client(guard({ allow: ['a.test'] })).get(named(server));
    await vi.waitFor(async () => {
      const stored = { cache: 'only-if-cached' };
      expect((await client().get(named(server), stored)).data).toBe(1);
      expect((await client(guard({ allow: ['a.test'] })).get(named(server), stored)).data).toBe(2);
    });
    expect(await failureOf(client(guard()).get(named(server)))).toMatchObject(BLOCKED);
  });

  test('it joins no request that is under way', async () => {
    const { server, release, arrived } = await gated();
    const open = rezo.create({ cache: true, lookup: loopback });
    const first = open.get(named(server));
    await arrived();
    expect(await failureOf(open.extend({ features: [guard()] }).get(named(server)))).toMatchObject(BLOCKED);
    release();
    await first;
  });

  test('stale-if-error does not answer a refusal', async () => {
    const server = await counting({ 'cache-control': 'max-age=1, stale-if-error=600' });
    let answer = '127.0.0.1';
    const features = [guard({ allow: ['127.0.0.1'] })];
    const client = rezo.create({ cache: true, keepAlive: false, lookup: async () => answer, features });
    await client.get(named(server));
    pass(10);
    answer = 'not an address';
    expect(await failureOf(client.get(named(server)))).toMatchObject(BLOCKED);
    answer = '127.0.0.1';
    await server.close();
    expect((await client.get(named(server))).data).toBe(1);
  });
});

test('a crawl reports a refused page, and goes on', async () => {
  const inner = await serve(ok);
  const links = `<a href="${inner.url}/"></a><a href="http://b.test:${inner.port}/"></a><a href="/next"></a>`;
  const site = await serve(({ url }, response) =>
    response.setHeader('content-type', 'text/html').end(url === '/' ? links : ''),
  );
  const client = new Rezo({ lookup: loopback, features: [guard({ allow: ['a.test'] })] });
  for (const robots of [true, false]) {
    const outcomes = [];
    for await (const page of crawl(named(site), { client, robots, include: () => true }))
      outcomes.push(page.error?.code ?? 'ok');
    expect(outcomes.toSorted()).toEqual([BLOCKED.code, BLOCKED.code, 'ok', 'ok']);
  }
  expect(inner.connections).toBe(0);
});

test('a browser profile is guarded too', async () => {
  const server = await serve(ok, { tls: true });
  const client = rezo.create({ stealth: chrome, lookup: loopback, features: [guard()] });
  expect(await failureOf(client.get(`https://a.test:${server.port}`))).toMatchObject(BLOCKED);
  expect(server.connections).toBe(0);
});

test('the browser build refuses every request', async () => {
  const server = await serve(ok);
  const { code } = await bundle(`
    import rezo from 'rezo/core';
    import { guard } from 'rezo/features';
    export const get = (url) => rezo.create({ features: [guard({ allow: ['127.0.0.1'] })] }).get(url);
  `);
  const { get } = vm.runInThisContext(`(() => { ${code}; return bundled; })()`);
  expect(await failureOf(get(server.url))).toMatchObject(BLOCKED);
  expect(server.connections).toBe(0);
});
