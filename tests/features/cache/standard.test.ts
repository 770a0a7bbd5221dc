import { Rezo } from 'rezo';
import { expect, test } from 'vitest';
import { serve } from '../../support/server';
import { counting, FRESH } from './support';

test.each([
  [{ 'cache-control': 'max-age=60, must-understand, no-store' }, 200, 1],
  [{ 'cache-control': 'max-age=60, must-understand' }, 299, 2],
  [{ expires: 'THU, 01 JAN 2099 00:00:00 gmt' }, 200, 1],
  [{ expires: 'Thu Jan  1 00:00:00 2099' }, 200, 1],
  [{ expires: 'Thu, 01 Jan 2099 00:00:00 PST' }, 200, 2],
  [{ expires: 'Thu, 01 Jan 2099 00:00:00' }, 200, 2],
  [{ expires: 'Thursday, 18-Aug-50 02:01:18 GMT' }, 200, 1],
  [{ expires: 'Thu, 1 Jan 2099 23:59:60 GMT' }, 200, 1],
  [{ expires: 'Sunday, 06-Nov-94 08:49:37 GMT' }, 200, 2],
  [{ expires: 'Thu 18 Aug 2050 02:01:18 GMT' }, 200, 2],
  [{ expires: 'Thu, 18 Aug 49 02:01:18 GMT' }, 200, 2],
  [{ expires: 'Thu, 18-Aug-2050 02:01:18 GMT' }, 200, 2],
  [{ expires: 'Thu, 18  Aug  2050 02:01:18 GMT' }, 200, 2],
  [{ expires: 'Thu, 31 Feb 2050 02:01:18 GMT' }, 200, 2],
  [{ expires: 'Thu, 18 Aug 2050 24:00:00 GMT' }, 200, 2],
  [{ pragma: 'max-age=60' }, 200, 2],
])('after %j on a %i, the second reply is number %i', async (headers, status, number) => {
  const [client, { url }] = [new Rezo({ cache: true }), await counting(headers, status)];
  await client.get(url);
  expect((await client.get(url)).data).toBe(number);
});

test.each([{}, { store: new Map() }])('a variant beats a later default that omits Vary', async (cache) => {
  const { url } = await serve(({ headers: { 'x-tongue': tongue } }, response) =>
    response.writeHead(200, tongue ? { ...FRESH, vary: 'x-tongue' } : FRESH).end(tongue ?? 'default'),
  );
  const client = new Rezo({ cache });
  const french = () => client.get(url, { headers: { 'x-tongue': 'fr' } });
  await french();
  await client.get(url);
  expect((await french()).data).toBe('fr');
});

test('a 304 with an ETag does not confirm a response that has none', async () => {
  let version = 0;
  const { url } = await serve(({ headers }, response) => {
    if (headers['if-modified-since']) return response.writeHead(304, { etag: '"new"' }).end();
    const modified = new Date(0).toUTCString();
    response.writeHead(200, { 'cache-control': 'no-cache', 'last-modified': modified }).end(`${++version}`);
  });
  const client = new Rezo({ cache: true });
  await client.get(url);
  expect((await client.get(url)).data).toBe(2);
});
