import { CookieJar } from 'rezo';
import * as tough from 'tough-cookie';
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../support/random';
import { slowStore } from './stores';

const site = 'https://www.example.com/';
const keys = (cookies) => [...cookies].map((cookie) => cookie.key);

function jarWith(lines, options?, url = site) {
  const jar = new CookieJar(options);
  for (const line of lines) jar.setCookieSync(line, url);
  return jar;
}

describe('matching', () => {
  test.each([
    ['https://www.example.com/a/b', 'deep=1; host=1; wide=1; secure=1'],
    ['https://www.example.com/ab', 'host=1; wide=1; secure=1'],
    ['http://www.example.com:8080/', 'host=1; wide=1'],
    ['https://sub.www.example.com/', 'wide=1'],
    ['https://example.com/', 'wide=1'],
    ['https://notexample.com/', ''],
  ])('%s gets "%s"', async (url, expected) => {
    const jar = jarWith(['host=1', 'wide=1; Domain=example.com', 'secure=1; Secure', 'deep=1; Path=/a']);
    expect(await jar.getCookieString(url)).toBe(expected);
  });

  test.each(['localhost', '127.0.0.1', '[::1]', 'intranet', 'bücher.example'])(
    '%s may name itself',
    (host) => {
      const jar = jarWith(['a=1', `b=2; Domain=${host}`], { strict: true }, `http://${host}/`);
      expect(jar.getCookieStringSync(`http://${host}/`)).toBe('a=1; b=2');
    },
  );

  test('a path matches whether or not the server escaped it', () => {
    const jar = jarWith(['a=1; Path=/x%20y', 'b=2'], {}, `${site}x%20y/login`);
    expect(jar.getCookieStringSync(`${site}x%20y/z`)).toBe('a=1; b=2');
  });

  test('a script neither sees nor replaces an HttpOnly cookie', () => {
    const jar = jarWith(['a=1; HttpOnly', 'b=2']);
    expect(jar.setCookieSync('a=2', site, { http: false })).toBeUndefined();
    expect(jar.getCookieStringSync(site, { http: false })).toBe('b=2');
    expect(jar.get('a').value).toBe('1');
  });

  test('the same-site context holds cookies back', () => {
    const jar = jarWith(['s=1; SameSite=Strict', 'l=1; SameSite=Lax', 'n=1; SameSite=None; Secure']);
    const sent = (sameSiteContext) => keys(jar.getCookiesSync(site, { sameSiteContext })).join('');
    expect(['strict', 'lax', 'none'].map(sent)).toEqual(['sln', 'ln', 'n']);
  });

  test('agrees with tough-cookie on random cookies', () => {
    const random = seededRandom(6265);
    const hosts = ['example.com', 'a.example.com', 'b.a.example.com', 'example.co.uk', 'x.github.io'];
    const paths = ['/', '/a', '/a/', '/a/b', '/ab'];
    const url = () => `https://${random.pick(hosts)}${random.pick(paths)}`;
    const ours = new CookieJar({ now: () => 1000 });
    const theirs = new tough.CookieJar();
    for (let index = 0; index < 400; index++) {
      const hasDomain = random.boolean();
      const domain = hasDomain ? `; Domain=${random.pick([...hosts, 'com', 'co.uk', 'github.io'])}` : '';
      // tough-cookie takes a host-only and a domain cookie of one name for the same cookie.
      const line = `${random.string(1, hasDomain ? 'abc' : 'def')}=${index}${domain}${random.boolean() ? `; Path=${random.pick(paths)}` : ''}`;
      const [from, to] = [url(), url()];
      ours.setCookieSync(line, from);
      theirs.setCookieSync(line, from, { ignoreError: true, now: new Date(1000) });
      expect(ours.getCookieStringSync(to)).toBe(theirs.getCookieStringSync(to));
    }
  });
});

describe('a bad cookie', () => {
  test.each([
    ['nonsense', /name=value/],
    ['a=1; Domain=other.com', /domain/],
    ['a=1; Domain=com', /public suffix/],
    ['__Host-a=1; Secure; Path=/; Domain=example.com', /__Host/],
    ['__Secure-a=1', /__Secure/],
    ['a=1; Path=/x\ty', /control character/],
    [`a=${'x'.repeat(4096)}`, /limits\.size/],
    [`a=${'語'.repeat(1400)}`, /limits\.size/],
  ])('is ignored and reported, or refused by a strict jar (%#)', async (line, reason) => {
    const ignored = [];
    const jar = jarWith([line], { onIgnored: (...report) => ignored.push(report) });
    expect([...jar]).toEqual([]);
    expect(ignored).toEqual([[line, expect.stringMatching(reason)]]);
    await expect(new CookieJar({ strict: true }).setCookie(line, site)).rejects.toThrow(reason);
  });

  test('from an insecure origin does not replace a Secure one', () => {
    const jar = jarWith(['a=1; Secure']);
    jar.setCookieSync('a=2', 'http://www.example.com/');
    expect(jar.getCookieStringSync(site)).toBe('a=1');
  });

  test('that the program supplies is an error', () => {
    const jar = new CookieJar();
    expect(() => jar.setCookies(['a=1'])).toThrow(/no domain/);
    expect(() => jar.setCookies(['a=1; Domain=other.com'], site)).toThrow(/domain/);
    expect(() => jar.setCookies([{ key: 'a', value: '1\nb', domain: 'example.com' }])).toThrow(
      /control character/,
    );
    expect(() => jar.setCookies('# Netscape HTTP Cookie File\nbroken\n')).toThrow(/Line 2/);
  });

  test("is judged by tough-cookie's options", () => {
    const options = { looseMode: true, rejectPublicSuffixes: false, prefixSecurity: 'unsafe-disabled' };
    const jar = jarWith(['bare', 'a=1; Domain=com', '__Host-b=2'], options);
    expect(jar.getCookieStringSync(site)).toBe('bare; a=1; __Host-b=2');
  });
});

describe('time and limits', () => {
  test('Max-Age runs from when the cookie was set, however often it is used', () => {
    let time = 1_000_000;
    const jar = jarWith(['a=1; Max-Age=10', 'b=2; Max-Age=99', 'c=3'], { now: () => time });
    expect(jar.nextExpiry()).toEqual(new Date(1_010_000));
    time += 9000;
    expect(jar.getCookieStringSync(site)).toBe('a=1; b=2; c=3');
    time += 1000;
    expect(jar.getCookieStringSync(site)).toBe('b=2; c=3');
    expect([jar.removeExpired(), jar.removeSessionCookies(), keys(jar)]).toEqual([1, 1, ['b']]);
  });

  test('a domain keeps its newest 180 cookies', () => {
    const jar = jarWith(Array.from({ length: 200 }, (_, index) => `c${index}=1`));
    expect(keys(jar)).toEqual(Array.from({ length: 180 }, (_, index) => `c${index + 20}`));
  });

  test('a full jar evicts the least recently used', () => {
    let time = 0;
    const jar = new CookieJar({ limits: { total: 2 }, now: () => ++time });
    jar.setCookieSync('a=1', 'https://a.test');
    jar.setCookieSync('b=1', 'https://b.test');
    jar.getCookiesSync('https://a.test');
    jar.setCookieSync('c=1', 'https://c.test');
    expect(keys(jar)).toEqual(['a', 'c']);
  });

  test.each([
    { access: 'x' },
    { limits: { size: 0 } },
    { now: 1 },
    { store: {} },
    new tough.MemoryCookieStore(),
  ])('a bad option is an error (%#)', (options) => {
    expect(() => new CookieJar(options)).toThrow(expect.objectContaining({ code: 'ERR_BAD_OPTION_VALUE' }));
  });
});

describe('looking through a jar', () => {
  const lines = ['a=1; HttpOnly', 'a=2; Path=/x', 'b=; Domain=example.com; Secure; Max-Age=1000'];

  test('finds, lists and removes by name, domain and path', () => {
    const jar = jarWith(lines);
    expect(jar.get('a', 'WWW.example.com', '/x').value).toBe('2');
    expect(jar.domains()).toEqual(['www.example.com', 'example.com']);
    expect(keys(jar.filter((cookie) => cookie.secure))).toEqual(['b']);
    expect(() => jar.remove('example.com')).toThrow(/filter/);
    expect(jar.remove({ domain: 'www.example.com' })).toBe(2);
    expect(keys(jar)).toEqual(['b']);
  });

  test.each([
    ['Netscape', (jar) => jar.toNetscape()],
    ['JSON', (jar) => JSON.stringify(jar)],
  ])('%s text reads back', (_format, write) => {
    const jar = jarWith(lines);
    const copy = new CookieJar();
    copy.setCookies(write(jar));
    expect([...copy].map(String)).toEqual([...jar].map(String));
    expect(copy.getCookieStringSync('https://sub.www.example.com/')).toBe('b=');
  });

  test('an asynchronous store serves all but the synchronous methods', async () => {
    const jar = new CookieJar({ store: slowStore(), limits: { perDomain: 2 } });
    await jar.setCookies(['a=1', 'b=2', 'c=3', 'c=4'], site);
    expect(await jar.getCookieString(site)).toBe('b=2; c=4');
    expect(await jar.remove({ name: 'b' })).toBe(1);
    expect(keys((await jar.serialize()).cookies)).toEqual(['c']);
    expect(() => jar.getCookiesSync(site)).toThrow(/asynchronous/);
  });

  test("its store can be shared with tough-cookie's jar", () => {
    const jar = jarWith(['a=1']);
    const other = new tough.CookieJar(jar.store);
    // Created later by the clock: two copies of tough-cookie share no counter to break a tie.
    other.setCookieSync('b=2; Max-Age=100', site, { now: new Date(Date.now() + 1000) });
    expect([jar.getCookieStringSync(site), other.getCookieStringSync(site)]).toEqual([
      'a=1; b=2',
      'a=1; b=2',
    ]);
  });
});

describe('the scope of a cookie', () => {
  test.each([
    ['__Host-a=1; Secure; Path=/', site, true],
    ['__Host-a=1; Secure; Path=/x', site, false],
    ['__Host-a=1; Secure; Path=/; Domain=www.example.com', site, false],
    ['__HOST-a=1; Path=/', site, false],
    ['__Secure-a=1; Secure', site, true],
    ['__Secure-a=1; Secure', 'http://www.example.com/', false],
    ['__secure-a=1', site, false],
    ['a=1; Secure', 'http://localhost/', true],
    ['a=1; Secure', 'http://[::1]/', true],
    ['a=1; Domain=github.io', 'https://user.github.io/', false],
    ['a=1; Domain=0.0.1', 'http://127.0.0.1/', false],
    ['a=1; Domain=公司.cn', 'https://食狮.公司.cn/', false],
    ['a=1; Domain=bücher.example', 'https://www.xn--bcher-kva.example/', true],
  ])('%s from %s is kept: %s', (line, url, isKept) => {
    expect([...jarWith([line], undefined, url)]).toHaveLength(isKept ? 1 : 0);
  });

  test('an overlong attribute is dropped, and the cookie kept', () => {
    const long = 'x'.repeat(1025);
    const jar = jarWith([`a=1; Path=/${long}; Note=${long}`]);

    expect(jar.getCookiesSync(site).map(String)).toEqual(['a=1; Path=/']);
  });
});

test('an insecure origin cannot shadow a Secure cookie from a deeper path or a parent domain', () => {
  const jar = new CookieJar();
  jar.setCookieSync('id=real; Secure; Path=/', 'https://www.example.com/');
  jar.setCookieSync('id=forged; Path=/account', 'http://www.example.com/');
  jar.setCookieSync('id=forged; Domain=example.com; Path=/', 'http://www.example.com/');
  expect(jar.getCookieStringSync('https://www.example.com/account')).toBe('id=real');
});
