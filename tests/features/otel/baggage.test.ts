import { join } from 'node:path';
import rezo from 'rezo';
import { oauth2 } from 'rezo/auth';
import core from 'rezo/core';
import { defineFeature } from 'rezo/features';
import { otel } from 'rezo/otel';
import { describe, expect, test } from 'vitest';
import { outputOf, runCommand } from '../../support/program';
import { serveFor, wires } from '../../support/wires';
import { asUser, startSdk } from './sdk.mjs';

/** `carried` lists each request as its server's name, and the headers that named the user. */
async function setUp(adapter = 'http', options: any = {}, base: any = rezo) {
  const carried: string[] = [];
  const start = (name: string) =>
    serveFor(adapter, ({ url, headers }, response) => {
      const names = Object.keys(headers).filter((each) => String(headers[each]).includes('lovelace'));
      carried.push([headers.traceparent ? name : 'untraced', ...names.sort()].join(' '));
      const { to, next } = Object.fromEntries(new URL(url!, 'http://any').searchParams);
      response.writeHead(
        to ? 302 : 200,
        to ? { location: to } : next ? { link: `<${next}>; rel="next"` } : {},
      );
      response.end(url === '/token' ? '{"access_token":"a"}' : '[]');
    });
  const [home, other] = [(await start('home')).url, (await start('other')).url];
  const api = base.create({ baseURL: home, adapter, ...options, features: [otel(startSdk().providers)] });
  return { api, carried, home, other };
}

const ALL = 'baggage uberctx-user';

describe.each(wires)('on %s', (adapter) => {
  test('baggage ends at a redirect to another origin, and the trace goes on', async () => {
    const { api, carried, home, other } = await setUp(adapter);
    await asUser(() => api.get('/', { params: { to: `/?to=${other}/?to=${home}` } }));
    expect(carried).toEqual([`home ${ALL}`, `home ${ALL}`, 'other', 'home']);
  });
});

test.each([
  ['rezo', rezo],
  ['rezo/core', core],
])('on %s, an absolute URL gets baggage where it would get default credentials', async (_name, base) => {
  const { api, carried, home, other } = await setUp('http', {}, base);
  await asUser(async () => {
    await api.get(home);
    await api.get(other);
    await api.get(other, { allowAbsoluteUrls: true });
    await api.get(other, { baseURL: '' });
  });
  expect(carried).toEqual([`home ${ALL}`, 'other', `other ${ALL}`, `other ${ALL}`]);
});

test('redirectHeaders lets a baggage header follow, or holds it back', async () => {
  const { api, carried, other } = await setUp();
  await asUser(async () => {
    await api.get('/', { params: { to: other }, redirectHeaders: { Baggage: 'always' } });
    await api.get('/', { params: { to: '/' }, redirectHeaders: { baggage: 'never' } });
    await api.get(other, { redirectHeaders: { baggage: 'always' } });
  });
  expect(carried).toEqual([`home ${ALL}`, 'other baggage', `home ${ALL}`, 'home uberctx-user', 'other']);
});

test.each([
  [{}, 'other'],
  [{ baseURL: '' }, 'other'],
  [{ redirectHeaders: { baggage: 'always' } }, 'other baggage'],
])('a next link to another origin, with %j', async (options, expected) => {
  const { api, carried, home, other } = await setUp('http', options);
  await asUser(async () => {
    for await (const page of api.paginate(`${home}/?next=${other}/`)) void page;
  });
  expect(carried).toEqual([`home ${ALL}`, expected]);
});

test('neither a token endpoint nor the origin that a step chooses gets baggage', async () => {
  const { api, carried, other } = await setUp();
  const moving = defineFeature({ name: 'moving', hop: (request, next) => next({ ...request, url: other }) });
  const login = oauth2({ tokenUrl: `${other}/token`, clientId: 'id', clientSecret: 'secret' });
  await asUser(async () => {
    await api.create({ features: [login] }).get('/');
    await api.create({ features: [moving] }).get('/');
  });
  expect(carried).toEqual(['other', `home ${ALL}`, 'other']);
});

test('an adapter that wraps a built-in one takes no baggage through a redirect', async () => {
  const { api, carried, other } = await setUp();
  const adapter = (config) => rezo.getAdapter('http')(config);
  await asUser(() => api.get('/', { adapter, params: { to: other } }));
  expect(carried).toEqual([`home ${ALL}`, 'other']);
});

test.each(['http', 'fetch', 'undici'].filter((adapter) => wires.includes(adapter)))(
  "OpenTelemetry's own instrumentation does not put baggage back on %s",
  async (adapter) => {
    const program = join(import.meta.dirname, 'beside.mjs');
    const output = await outputOf(
      runCommand(process.execPath, [program, adapter, 'http', 'undici', 'baggage']),
    );
    expect(JSON.parse(output)).toEqual([true, false, false]);
  },
);
