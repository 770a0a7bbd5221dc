import { readFileSync } from 'node:fs';
import { CookieJar, Rezo } from 'rezo';
import { expect, onTestFinished, test } from 'vitest';
import { EXPIRY, open, scratchFile, VOILA } from '../features/cookies/formats-samples';
import { launchChromium } from '../support/programs/chromium.mjs';
import { outputOf, runCommand } from '../support/program';
import { serve } from '../support/server';

const SET_COOKIE = [
  'session=1',
  'lasting=2; Expires=Fri, 01 Jan 2100 00:00:00 GMT',
  'hidden=3; HttpOnly',
  'empty=',
  'quoted="a b=c"',
  `utf8=${VOILA}x`,
  'elsewhere=4; Path=/other',
];
const SENT = SET_COOKIE.slice(0, -1)
  .map((line) => line.split(';')[0])
  .sort();

async function site() {
  const server = await serve((request, response) => {
    if (request.url === '/login') response.setHeader('Set-Cookie', SET_COOKIE);
    response.setHeader('Content-Type', 'text/html').end(Buffer.from('ok'));
  });
  const lastSent = () =>
    server.requests
      .findLast(({ url }) => url === '/me')
      ?.headers.cookie?.split('; ')
      .sort();
  return { login: `${server.url}/login`, me: `${server.url}/me`, lastSent };
}

const run = (command: string, ...args: string[]) => outputOf(runCommand(command, args));
const curl = (...args: string[]) => run('curl', '-q', '-sS', '--noproxy', '*', ...args);
const wget = (...args: string[]) => run('wget', '--no-config', '--no-proxy', '-q', '-O', '-', ...args);
const python = (kind: string, statements: string, file: string, url: string) =>
  run(
    'python3',
    '-c',
    `import sys, http.cookiejar as c, urllib.request as r
jar = c.${kind}(sys.argv[1])
visit = lambda: r.build_opener(r.ProxyHandler({}), r.HTTPCookieProcessor(jar)).open(sys.argv[2])
${statements}`,
    file,
    url,
  );

const WRITERS: Record<string, (file: string, url: string) => Promise<unknown>> = {
  curl: (file, url) => curl('-c', file, url),
  wget: (file, url) => wget('--save-cookies', file, '--keep-session-cookies', url),
  async Chromium(file, url) {
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    await page.goto(url);
    await page.context().storageState({ path: file });
  },
};

test.each(Object.keys(WRITERS))('continues a session that %s saved, byte for byte', async (program) => {
  const { login, me, lastSent } = await site();
  const file = scratchFile();
  await WRITERS[program](file, login);

  const client = new Rezo({ cookieFile: file });
  await client.get(me);

  expect(lastSent()).toEqual(SENT);
  expect(client.jar.get('session')).toMatchObject({ expires: 'Infinity', hostOnly: true });
  expect(client.jar.get('lasting')?.expires).toBeInstanceOf(Date);
  // wget's format has no place for the flag.
  expect(client.jar.get('hidden')?.httpOnly).toBe(program !== 'wget');
});

test.each(['MozillaCookieJar', 'LWPCookieJar'])("reads what Python's %s saved", async (kind) => {
  const file = scratchFile();
  await python(kind, 'visit(); jar.save(ignore_discard=True)', file, (await site()).login);

  const { cookies, ignored } = await open(readFileSync(file));

  expect(ignored).toEqual([]);
  expect(Object.fromEntries(cookies.map((cookie) => [cookie.key, cookie]))).toMatchObject({
    session: { value: '1', expiry: 'session', hostOnly: true },
    lasting: { expiry: EXPIRY },
    hidden: { value: '3' },
    empty: { value: '' },
    quoted: { value: '"a b=c"' },
    elsewhere: { path: '/other' },
  });
});

const READERS: Record<string, (file: string, url: string) => Promise<unknown>> = {
  curl: (file, url) => curl('-b', file, url),
  wget: (file, url) => wget('--load-cookies', file, url),
  async Chromium(file, url) {
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    await (await browser.newPage({ storageState: file })).goto(url);
  },
};

test.each(Object.keys(READERS))('%s still reads its own file after we save to it', async (program) => {
  const { login, me, lastSent } = await site();
  const file = scratchFile('state.json');
  await WRITERS[program](file, login);

  await new Rezo({ cookieFile: file }).setCookies(['added=5; HttpOnly'], me);
  await READERS[program](file, me);

  expect(lastSent()).toEqual(['added=5', ...SENT]);
});

test.each(['MozillaCookieJar', 'LWPCookieJar'])(
  '%s still reads its own file after we save to it',
  async (kind) => {
    const server = await site();
    const [login, me] = [server.login, server.me].map((url) => url.replace('127.0.0.1', 'localhost'));
    const file = scratchFile();
    await python(kind, 'visit(); jar.save(ignore_discard=True)', file, login);

    await new Rezo({ cookieFile: file }).setCookies(['added=5; HttpOnly'], me);
    await python(kind, 'jar.load(ignore_discard=True); visit()', file, me);

    expect(server.lastSent()).toEqual(
      expect.arrayContaining(['added=5', 'session=1', 'lasting=2', 'hidden=3']),
    );
  },
);

async function loggedIn() {
  const server = await site();
  const file = scratchFile();
  await new Rezo({ cookieFile: file }).get(server.login);
  return { ...server, file };
}

test('curl continues our session byte for byte, and we continue from what it saves', async () => {
  const { me, lastSent, file } = await loggedIn();

  await curl('-b', file, '-c', file, me);
  expect(lastSent()).toEqual(SENT);

  const jar = new CookieJar();
  await jar.load(file);
  expect(jar.getCookieStringSync(me).split('; ').sort()).toEqual(SENT);
});

test('wget continues our session, but takes an HttpOnly line for a comment', async () => {
  const { me, lastSent, file } = await loggedIn();

  await wget('--load-cookies', file, me);

  expect(lastSent()).toEqual(SENT.filter((pair) => pair !== 'hidden=3'));
});

test('Python loads every cookie that we save', async () => {
  const { me, file } = await loggedIn();
  const statements =
    'jar.load(ignore_discard=True, ignore_expires=True); print(*sorted(k.name for k in jar))';

  expect(await python('MozillaCookieJar', statements, file, me)).toBe(
    'elsewhere empty hidden lasting quoted session utf8',
  );
});
