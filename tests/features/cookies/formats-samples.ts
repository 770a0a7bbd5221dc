import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CookieJar } from 'rezo';
import { temporaryFolder } from '../../support/folder';

/** A path in a folder that goes when the test ends. */
export function scratchFile(name = 'cookies.txt'): string {
  const folder = temporaryFolder();
  return join(folder, name);
}

export async function open(content: string | Uint8Array, path = scratchFile()) {
  const ignored: string[] = [];
  const jar = new CookieJar({ onIgnored: (_text, reason) => ignored.push(reason) });
  writeFileSync(path, content);
  await jar.load(path);
  return { jar, ignored, cookies: fieldsOf(jar) };
}

export async function saved(jar: CookieJar, path: string): Promise<Buffer> {
  await jar.save(path);
  return readFileSync(path);
}

/** What every format can hold. */
export function fieldsOf(jar: CookieJar) {
  return [...jar].map(({ key, value, domain, path, hostOnly, secure, httpOnly, expires }) => {
    const expiry = expires instanceof Date ? expires.getTime() / 1000 : 'session';
    return { key, value, domain, path, hostOnly, secure, httpOnly, expiry };
  });
}

/** 2100-01-01. */
export const EXPIRY = 4102444800;
const DATE = '2100-01-01T00:00:00.000Z';
/** `voilà` as a header carries it. Its last byte is one that `trim()` takes for a space. */
export const VOILA = 'voil\xc3\xa0';

const id = { value: VOILA, domain: 'example.com', path: '/', secure: true, httpOnly: true };
const empty = { value: '', domain: 'www.example.com', path: '/a b', secure: false, httpOnly: false };

/** What each sample holds. */
export const EXPECTED = [
  { key: 'id', ...id, hostOnly: false, expiry: EXPIRY },
  { key: 'empty', ...empty, hostOnly: true, expiry: 'session' },
];

const json = (value: unknown) => JSON.stringify(value, null, 2);
const browserId = { name: 'id', ...id, value: 'voilà', domain: '.example.com' };
const browserEmpty = { name: 'empty', ...empty };
const toughId = { key: 'id', ...id, expires: DATE, hostOnly: false };
const toughEmpty = { key: 'empty', domain: empty.domain, path: empty.path, hostOnly: true };
const playwright = [
  { ...browserId, expires: EXPIRY, sameSite: 'Lax' },
  { ...browserEmpty, expires: -1, sameSite: 'Lax' },
];

/** Only tabs can separate their empty cells. */
export const TABLES: Record<string, string> = {
  chrome: `id\tvoilà\t.example.com\t/\t${DATE}\t8\t✓\t✓\tNone\t\t\tMedium\t
empty\t\twww.example.com\t/a b\tSession\t5\t\t\t\t\t\tMedium\t
`,
  'chrome in Chinese': `id\tvoilà\t.example.com\t/\t${DATE}\t8\t✓\t✓\nempty\t\twww.example.com\t/a b\t会话\t5`,
  firefox: `Name\tValue\tDomain\tPath\tExpires / Max-Age\tSize\tHttpOnly\tSecure\tSameSite\tLast Accessed
id\tvoilà\t.example.com\t/\tFri, 01 Jan 2100 00:00:00 GMT\t8\ttrue\ttrue\tNone\tThu, 01 Jan 2026 00:00:00 GMT
empty\t\twww.example.com\t/a b\tSession\t5\tfalse\tfalse\tLax\tThu, 01 Jan 2026 00:00:00 GMT
`,
  'other columns': `Domain\tName\tPath\tSecure\tHttpOnly\tExpires\tValue
.example.com\tid\t/\t✓\t✓\t${DATE}\tvoilà
www.example.com\tempty\t/a b\t\t\tSession\t
`,
};

export const SAMPLES: Record<string, string> = {
  curl: `# Netscape HTTP Cookie File

#HttpOnly_.example.com\tTRUE\t/\tTRUE\t${EXPIRY}\tid\tvoilà
www.example.com\tFALSE\t/a b\tFALSE\t0\tempty\t
`,
  'python-mozilla': `# Netscape HTTP Cookie File
#HttpOnly_.example.com\tTRUE\t/\tTRUE\t${EXPIRY}\tid\tvoilà
www.example.com\tFALSE\t/a b\tFALSE\t\tempty\t
`,
  'python-lwp': `#LWP-Cookies-2.0
Set-Cookie3: id="voilà"; path="/"; domain=".example.com"; path_spec; secure; expires="2100-01-01 00:00:00Z"; HttpOnly=None; version=0
Set-Cookie3: empty=""; path="/a b"; domain="www.example.com"; path_spec; discard; version=0
`,
  'tough-cookie': json({ version: 'tough-cookie@6.0.0', cookies: [toughId, toughEmpty] }),
  'tough-cookie-file-store': json({
    'example.com': { '/': { id: toughId } },
    'www.example.com': { '/a b': { empty: toughEmpty } },
  }),
  playwright: json({ cookies: playwright, origins: [] }),
  puppeteer: json(playwright.map((cookie) => ({ ...cookie, session: cookie.expires < 0, size: 8 }))),
  selenium: json([{ ...browserId, expiry: EXPIRY }, browserEmpty]),
  extension: json([
    { ...browserId, expirationDate: EXPIRY, hostOnly: false, session: false, sameSite: 'no_restriction' },
    { ...browserEmpty, hostOnly: true, session: true, sameSite: null },
  ]),
  j2team: json({
    url: 'https://www.example.com',
    cookies: [
      { ...browserId, expirationDate: EXPIRY, hostOnly: false, session: false, storeId: '0' },
      { ...browserEmpty, hostOnly: true, session: true, storeId: '0' },
    ],
  }),
  har: json({
    log: {
      version: '1.2',
      entries: [
        {
          startedDateTime: '2026-01-01T00:00:00.000Z',
          request: {
            url: 'https://www.example.com/a%20b',
            cookies: [
              { ...browserId, expires: DATE },
              { ...browserEmpty, expires: '1969-12-31T23:59:59.000Z' },
            ],
          },
          response: { headers: [], cookies: [] },
        },
      ],
    },
  }),
  'cookie-quick-manager': json(
    [playwright[0], playwright[1]].map((cookie) => ({
      'Host raw': `https://${cookie.domain}/`,
      'Name raw': cookie.name,
      'Path raw': cookie.path,
      'Content raw': cookie.value,
      'Expires raw': String(Math.max(cookie.expires, 0)),
      'Send for raw': String(cookie.secure),
      'HTTP only raw': String(cookie.httpOnly),
      'This domain only raw': String(cookie.domain[0] !== '.'),
    })),
  ),
  'node-fetch-cookies': json([
    { name: 'id', ...id, expiry: DATE, subdomains: true },
    { ...browserEmpty, expiry: null, subdomains: false },
  ]),
};
