import { CookieJar } from 'rezo';
import * as tough from 'tough-cookie';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { pairsOf, SITE } from './files-support';
import { EXPECTED, fieldsOf, open, SAMPLES, TABLES } from './formats-samples';

function jarOf(input, url?) {
  const jar = new CookieJar();
  jar.setCookies(input, url);
  return jar;
}

const PAIRS = 'sid=abc; theme=dark';
const values = { sid: 'abc', theme: 'dark' };

test.each(
  [
    `Cookie: ${PAIRS}`,
    `cookie:${PAIRS};\r\n`,
    `cookie:\n${PAIRS}`,
    `accept\n*/*\ncookie\n${PAIRS}\nreferer\nhttps://example.com/?a=1`,
    `'${PAIRS}'`,
    `"Cookie: ${PAIRS}"`,
    'sid=abc;theme=dark',
    `"cookie": "${PAIRS}",`,
    `"cookie": "${PAIRS}"`,
    `fetch("https://example.com/", {\n  "headers": {\n    "cookie": "${PAIRS}",\n  },\n});`,
    `  -H 'Cookie: ${PAIRS}' \\`,
    'Accept: */*\nCookie: sid=abc;\n  theme=dark\nDNT: 1',
    `\`\`\`text\n${PAIRS}\n\`\`\`\n`,
    'sid=abc;\ntheme=dark\n',
    'cookie: sid=abc\ncookie: theme=dark',
    `${PAIRS}; Path=/; Secure`,
    'sid=abc; Path=/; theme=dark; Path=/',
    'sid=abc; Expires=Fri, 01 Jan 2100 00:00:00 GMT, theme=dark; HttpOnly',
    'sid=abc; path=/, theme=dark; path=/',
    'HTTP/1.1 200 OK\nDate: today\nSet-Cookie: sid=abc; Note=1\nset-cookie: theme=dark',
    '* Connected\n> GET / HTTP/1.1\n>\n< HTTP/1.1 200 OK\n< Set-Cookie: sid=abc\n< Set-Cookie: theme=dark\n<',
    [[`Cookie: ${PAIRS}`]],
    [[PAIRS]],
    [['Set-Cookie: sid=abc', 'theme=dark; Path=/; Note=1']],
    JSON.stringify({ 'Request Cookies': values }),
    JSON.stringify({ 'Anfrage-Cookies': values }),
    JSON.stringify({ 'Response Cookies': { sid: { value: 'abc', path: '/' }, theme: { value: 'dark' } } }),
    JSON.stringify({ 'Request Headers (1 kB)': { headers: [{ name: 'Cookie', value: PAIRS }] } }),
    { 'Request Cookies': values },
  ].map((row) => (Array.isArray(row) ? row : [row])),
)('%j gives both cookies', (input) => {
  expect(pairsOf(jarOf(input, SITE))).toEqual(['sid=abc', 'theme=dark']);
});

test.each([
  `GET /me HTTP/1.1\r\nHost: example.com\r\nCookie: ${PAIRS}\r\n\r\n`,
  `:authority: example.com\n:path: /\ncookie: ${PAIRS}`,
  `curl 'https://example.com/a/b' \\\n  -H 'accept: */*' \\\n  -b '${PAIRS}'`,
  `curl https://example.com -H $'cookie: sid=\\u0061bc; theme=dark' --compressed`,
  `curl ^"https://example.com/^" ^\n  -H ^"Cookie: ${PAIRS}^"`,
  '// Semicolon separated Cookie File\n// URL: https://example.com/a/b\nsid=abc;theme=dark;',
])('%j names its own site, unless the program names another', async (text) => {
  expect(jarOf(text).getCookieStringSync(SITE)).toBe(PAIRS);
  expect((await open(text)).jar.getCookieStringSync(SITE)).toBe(PAIRS);
  expect(jarOf(text, 'https://other.test').domains()).toEqual(['other.test']);
});

test.each([
  'Cookie: a=1; path=/x; secure=true',
  'a=1; path=/x; b=2',
  'a=1; expires=3600',
  'a=1; domain=shop; secure=1',
  '__Host-a=1; __Secure-b=2',
])('no pair of %s is lost', (text) => {
  expect(jarOf(text, SITE).getCookieStringSync(SITE)).toBe(text.replace('Cookie: ', ''));
});

test('a repeated name is reported', () => {
  const warnings = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warnings.mockRestore());
  expect(pairsOf(jarOf('a=1; b=2; b=2; a=3', SITE))).toEqual(['a=3', 'b=2']);
  expect(warnings.mock.calls).toEqual([[expect.stringContaining('a is given twice'), expect.anything()]]);
});

test('setCookie takes a Set-Cookie header, and sends a Cookie header to setCookies', async () => {
  const jar = new CookieJar();
  expect((await jar.setCookie('Set-Cookie: a=1', SITE)).name).toBe('a');
  await expect(jar.setCookie(`Cookie: ${PAIRS}`, SITE)).rejects.toThrow('setCookies()');
});

test.each([
  { name: 'sid', value: 'abc', domain: 'example.com', path: '/' },
  { name: 'sid', value: 'abc' },
  { key: 'sid', value: 'abc', secure: true },
  { name: 'sid', value: 'abc', url: SITE },
  JSON.stringify({ name: 'sid', value: 'abc', domain: '.example.com', session: true }),
  tough.Cookie.parse('sid=abc'),
])('%j is one cookie', (input) => {
  expect(jarOf(input, SITE).toJSON().cookies).toMatchObject([{ name: 'sid', key: 'sid', value: 'abc' }]);
});

test('name and value beside other names are values', () => {
  expect(pairsOf(jarOf({ name: 'Ann', value: 3, theme: 'dark' }, SITE))).toHaveLength(3);
});

test.each(Object.keys(SAMPLES).filter((name) => /^[[{]/.test(SAMPLES[name])))(
  'the JSON of %s may be parsed first',
  (name) => expect(fieldsOf(jarOf(JSON.parse(SAMPLES[name]))).map(({ key }) => key)).toEqual(['id', 'empty']),
);

test.each(Object.entries(TABLES))('reads the rows of %s', async (_browser, text) => {
  expect(fieldsOf(jarOf(text))).toEqual(EXPECTED);
  expect(await open(text)).toMatchObject({ cookies: EXPECTED, ignored: [] });
});

test('reads one row, with each flag in its column', () => {
  const [cookie] = jarOf('sid\tabc\t.shop.test\t/\tSession\t6\t\t✓\tNone');
  expect(String(cookie)).toBe('sid=abc; Domain=shop.test; Path=/; Secure; SameSite=None');
});

test('does not guess the code page or the separator of a table', async () => {
  const { ignored } = await open(Buffer.from(TABLES.firefox, 'latin1'));
  expect(ignored).toEqual([expect.stringMatching(/^Line 2 .*not UTF-8/)]);
  await expect(open(TABLES.firefox.replaceAll('\t', ','))).rejects.toThrow('CSV');
});

test("reads EditThisCookie's LWP export", async () => {
  const text =
    '// Semicolon separated Cookie File\nSet-Cookie3: a=1; path="/"; domain=.example.com; expires="0"';
  expect(await open(text)).toMatchObject({ cookies: [{ key: 'a', expiry: 'session' }], ignored: [] });
});

test('says that an export is encrypted', () => {
  const file = { url: SITE, version: 2, data: 'U2FsdGVk' };
  for (const input of [file, JSON.stringify(file)]) expect(() => jarOf(input, SITE)).toThrow('encrypted');
});

describe('a HAR file', () => {
  const entry = (second, cookie, setCookie?) => ({
    startedDateTime: new Date(Date.now() - 60_000 + second * 1000).toISOString(),
    time: 10,
    request: {
      url: 'https://www.example.com/app/x',
      headers: cookie ? [{ name: 'Cookie', value: cookie }] : [],
    },
    response: { headers: setCookie ? [{ name: 'set-cookie', value: setCookie }] : [] },
  });

  test('gives the cookies as they were at its end', () => {
    const entries = [
      entry(
        2,
        'sid=new; old=1; gone=1',
        'gone=; Path=/; Max-Age=0\nbrief=1; Max-Age=5\nx=1; Domain=other.test',
      ),
      entry(1, 'sid=old; old=1; gone=1', 'sid=new; Domain=example.com; Path=/'),
    ];
    expect([...jarOf({ log: { entries } })].map(String).sort()).toEqual([
      'old=1; Path=/',
      'sid=new; Domain=example.com; Path=/',
    ]);
  });

  test('without cookies says why', async () => {
    await expect(open(JSON.stringify({ log: { entries: [entry(1, '')] } }))).rejects.toThrow(
      'sensitive data',
    );
  });
});
