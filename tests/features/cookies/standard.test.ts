import { CookieJar, Rezo } from 'rezo';
import * as tough from 'tough-cookie';
import { describe, expect, test } from 'vitest';
import { adapters } from '../../support/adapters';
import { serve } from '../../support/server';
import { onDisk, scratch, SITE } from './files-support';
import { slowStore } from './stores';

const WIDE = 'sid=wide; Domain=example.com';

describe.each([
  ['memory', () => undefined],
  ["tough-cookie's store", () => new tough.MemoryCookieStore()],
  ['an asynchronous store', slowStore],
])('a host-only and a domain cookie of one name, in %s', (_name, makeStore) => {
  test.each([
    [[WIDE, 'sid=; Max-Age=0'], 'sid=wide', 'sid=wide'],
    [['sid=host', 'sid=; Domain=example.com; Max-Age=0'], 'sid=host', ''],
    [[WIDE, 'sid=host'], 'sid=wide; sid=host', 'sid=wide'],
    [['sid=host', WIDE, 'sid=2', 'sid=3; Domain=example.com'], 'sid=2; sid=3', 'sid=3'],
    [['sid=host', WIDE, 'sid=; Max-Age=0', 'sid=3; Domain=example.com', 'sid=4'], 'sid=3; sid=4', 'sid=3'],
    [['sid=host', WIDE, 'sid=; Max-Age=0', 'sid=; Domain=example.com; Max-Age=0'], '', ''],
  ])('are two: %j', async (lines, atHost, atSubdomain) => {
    const jar = new CookieJar({ store: makeStore() });
    for (const line of lines) await jar.setCookie(line, SITE);
    expect(await jar.getCookieString(SITE)).toBe(atHost);
    expect(await jar.getCookieString('https://www.example.com/')).toBe(atSubdomain);
  });

  test('are listed and removed one by one', async () => {
    const jar = new CookieJar({ store: makeStore() });
    await jar.setCookies([WIDE, 'sid=host'], SITE);
    const both = { key: 'sid', name: 'sid' };
    expect(await jar.filter({ name: 'sid' })).toMatchObject([both, both]);
    expect((await jar.serialize()).cookies).toMatchObject([both, both]);
    expect(await jar.remove((cookie) => cookie.hostOnly)).toBe(1);
    expect(await jar.getCookieString(SITE)).toBe('sid=wide');
  });
});

test.each(['cookies.txt', 'cookies.json'])('%s holds both, and loses only the expired one', async (name) => {
  const { file } = scratch(name);
  await new Rezo({ cookieFile: file }).setCookies([WIDE, 'sid=host'], SITE);
  expect(onDisk(file)).toEqual(['sid=host', 'sid=wide']);
  await new Rezo({ cookieFile: file }).setCookies(['sid=; Max-Age=0'], SITE);
  expect(onDisk(file)).toEqual(['sid=wide']);
});

test.each(adapters)('a value that ends in the byte A0 goes back whole on %s', async (adapter) => {
  const pair = Buffer.from('place=città').toString('latin1');
  const server = await serve((_request, response) => void response.setHeader('set-cookie', pair).end());
  const client = new Rezo({ adapter, baseURL: server.url });
  expect((await client.get('/')).cookies.string).toBe(pair);
  await client.get('/');
  await client.get('/', { headers: { cookie: 'own=1' } });
  expect(server.requests.map(({ headers }) => headers.cookie)).toEqual([undefined, pair, `own=1; ${pair}`]);
});

test.each([
  ['a=1; Domain=..example.com', undefined],
  ['a=1; Domain=...example.com', undefined],
  ['a=1; Domain=. example.com', undefined],
  ['a=1; Domain=example.com.', undefined],
  ['a=1; Domain=example.com\xa0', undefined],
  ['a=1; Domain=example.com/\xfc', undefined],
  ['a=1\0b', undefined],
  ['a=1\nb', undefined],
  ['a=1; Note=\x01', undefined],
  ['a=1; Domain=.EXAMPLE.com', 'a=1; Domain=example.com; Path=/'],
  ['a=1; Domain=example.com; Domain=', 'a=1; Path=/'],
  [`a=1; Domain=${'x'.repeat(1025)}`, 'a=1; Path=/'],
  [`a=1; Path=/x; Path=/${'x'.repeat(1024)}`, 'a=1; Path=/x'],
  ['a=1; Path=/x; Path=y', 'a=1; Path=/'],
  ['a=1; Max-Age=1.5; Expires=soon; Secure\xa0', 'a=1; Path=/; Secure\xa0'],
  ['\xc3\xa0 = \xa0"x" ; Path=/\xc3\xa0', '\xc3\xa0=\xa0"x"; Path=/\xc3\xa0'],
  ['a=1\r\n', 'a=1; Path=/'],
])('Set-Cookie line %#', (line, expected) => {
  expect(new CookieJar().setCookieSync(line, SITE)?.toString()).toBe(expected);
});

test.each(['=', '=__Host-a=1', '__secure-a'])(
  'the nameless cookie %s is ignored even in looseMode',
  (line) => {
    expect(new CookieJar({ looseMode: true }).setCookieSync(line, SITE)).toBeUndefined();
  },
);

test.each(['a;v=1', 'a%0Ab', '日本'])('the default path /%s survives a cookie file', async (folder) => {
  const { file } = scratch();
  await new Rezo({ cookieFile: file }).setCookies(['a=1'], `${SITE}${folder}/login`);
  const client = new Rezo({ cookieFile: file });
  expect([client.getCookies(`${SITE}${folder}/me`).string, client.getCookies(SITE).string]).toEqual([
    'a=1',
    '',
  ]);
});

test("an insecure origin cannot shadow a subdomain's Secure cookie", () => {
  const jar = new CookieJar();
  jar.setCookieSync('id=real; Secure', 'https://pay.example.com/');
  expect(jar.setCookieSync('id=forged; Domain=example.com', 'http://www.example.com/')).toBeUndefined();
  expect(jar.setCookieSync('id=own', 'http://www.example.com/')).toBeDefined();
});

test.each(['1969-12-31T23:59:59.000Z', '1969-12-31T23:59:59.999Z', new Date(-1000), '-1', 'Session'])(
  'the expiry %j marks a session cookie',
  (expires) => {
    const cookies = [{ name: 'a', value: '1', domain: 'example.com', expires }];
    for (const input of [cookies, JSON.stringify(cookies)]) {
      const jar = new CookieJar();
      jar.setCookies(input);
      expect(jar.get('a').expires).toBe('Infinity');
    }
  },
);
