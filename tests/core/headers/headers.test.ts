import axios from 'axios';
import rezo, { AxiosHeaders } from 'rezo';
import { describe, expect, test } from 'vitest';
import { adapters } from '../../support/adapters';
import { seededRandom } from '../../support/random';
import { serve } from '../../support/server';

const values = ['v', ' a\r\nb ', 'k="1;2"; Q=3', 1, null, false, undefined, true, ['a', 2]];

describe('AxiosHeaders', () => {
  test('answers any sequence of calls as the class of axios does', () => {
    const { pick, array } = seededRandom(1);
    const name = () => pick(['a', 'A', 'x-y', 'X-Y', 'set', 'constructor', '__proto__', 'content-type']);
    const rewrite = () => pick([undefined, true, false]);
    for (let round = 0; round < 1000; round++) {
      const calls = array(6, () =>
        pick([
          ['set', name(), pick(values), rewrite()],
          ['set', { [name()]: pick(values), [name()]: pick(values) }, rewrite()],
          ['set', array(2, (index) => [name(), index])],
          ['set', 'A: 1\na: 2\nAge: 3\nage: 4\nSet-Cookie: c=1'],
          ['setContentType', pick(values), rewrite()],
          ['get', name(), pick([undefined, true, /v/])],
          ['has', name(), pick([undefined, 'v', /a/])],
          ['delete', [name(), name()]],
          ['clear', /x/],
          ['normalize', pick([true, false])],
          ['toJSON', true],
          ['toString'],
          ['getSetCookie'],
        ]),
      );
      const run = (headers) => [
        calls.map(([method, ...parameters]) => {
          const result = headers[method](...parameters);
          return result === headers ? 'this' : result;
        }),
        Object.entries(headers),
      ];
      expect(run(new AxiosHeaders()), JSON.stringify(calls)).toEqual(run(new axios.AxiosHeaders()));
    }
  });

  test('reads quoted parameters', () => {
    const headers = new AxiosHeaders({ Disposition: 'inline; Name="a;\\"b"; size=2' });
    expect(headers.get('disposition', AxiosHeaders.parseParameters)).toEqual({ name: 'a;"b', size: '2' });
  });

  test('keeps its methods when a header of the same name is assigned', () => {
    const headers = Object.assign(new AxiosHeaders(), { get: 'x' });
    expect(headers.get('get')).toBe('x');
  });

  test('gives a subclass its own shortcuts', () => {
    class Traced extends AxiosHeaders {}
    Traced.accessor('x-trace-id');
    expect(new Traced().setXTraceId('7').concat({ a: '1' }).getXTraceId()).toBe('7');
    expect(new AxiosHeaders().getXTraceId).toBeUndefined();
  });
});

test('defaults, buckets and request headers combine with the order and spelling of axios', async () => {
  const { pick, array, integer, boolean } = seededRandom(2);
  const fields = (names = ['a', 'B', 'Accept']) =>
    Object.fromEntries(array(integer(0, 2), () => [pick(names), pick(values)]));
  const layer = () => ({
    ...fields(['a', 'A', 'B', 'accept', 'Link']),
    ...(boolean() && { common: fields() }),
    ...(boolean() && { [pick(['get', 'post'])]: fields() }),
  });
  for (let round = 0; round < 500; round++) {
    const [defaults, headers, method] = [layer(), layer(), pick(['get', 'post'])];
    const seenBy = (library) => {
      const client = library.create({ headers: defaults });
      client.interceptors.request.use((config) => Promise.reject({ seen: Object.entries(config.headers) }));
      return client.request({ method, headers }).catch((error) => error.seen ?? Promise.reject(error));
    };
    expect(await seenBy(rezo), JSON.stringify([defaults, headers, method])).toEqual(await seenBy(axios));
  }
});

describe.each(adapters)('headers over %s', (adapter) => {
  test.each([
    ['Headers', new Headers({ 'x-own': '2' })],
    ['a Map', new Map([['X-Own', '2']])],
    ['pairs', [['X-Own', '2']]],
    ['the AxiosHeaders of axios', new axios.AxiosHeaders({ 'X-Own': '2' })],
  ])('merges %s over the defaults', async (_, headers) => {
    const server = await serve((_, response) => response.end());
    await rezo.create({ adapter, headers: { 'X-Kept': '1', 'X-Own': '1' } }).get(server.url, { headers });
    expect(server.requests[0].headers).toMatchObject({ 'x-kept': '1', 'x-own': '2' });
  });

  test('a value cannot start another header, and absent ones stay unsent', async () => {
    const server = await serve((_, response) => response.end());
    const client = rezo.create({ adapter });
    client.interceptors.request.use((config) => {
      config.headers['X-Note'] = 'é日本\r\nX-Extra: 1';
      config.headers['x-twice'] = 'later';
      return config;
    });
    await client.get(server.url, { headers: { 'X-Null': null, 'X-False': false, 'X-Twice': 'first' } });
    const sent = Object.entries(server.requests[0].headers).filter(([name]) => name.startsWith('x-'));
    expect(Object.fromEntries(sent)).toEqual({ 'x-note': 'éX-Extra: 1', 'x-twice': 'later' });
  });

  test('a response header named like a method hides nothing', async () => {
    const server = await serve((_, response) => response.writeHead(200, { get: '1', has: '2' }).end());
    const { headers } = await rezo.get(server.url, { adapter });
    expect([headers.get('get'), headers.has('has')]).toEqual(['1', true]);
  });
});

test.each(adapters)('a response header that is named like a method hides none, on %s', async (adapter) => {
  const { url } = await serve((_request, response) => response.writeHead(200, { get: '1', set: '2' }).end());
  const { headers } = await rezo.get(url, { adapter });
  expect([headers.get('get'), headers.get('set'), typeof headers.set]).toEqual(['1', '2', 'function']);
});
