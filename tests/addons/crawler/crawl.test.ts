import { setTimeout as delay } from 'node:timers/promises';
import rezo, { Rezo } from 'rezo';
import { crawl } from 'rezo/crawler';
import { describe, expect, test, vi } from 'vitest';
import { collect, links, paths, redirect, reply, site } from './site';

const numbered = (count) => Array.from({ length: count }, (_, index) => `/${index}`);

describe('pages', () => {
  test('visits each web URL of the origin once, and goes on after a failure', async () => {
    const other = await site({});
    const { url, asked } = await site({
      '/': `<title>Home</title>${links('/a#x', 'a', '/%61', '/gone', 'mailto:a@b.c', 'http://[', other.url)}`,
      '/a': '<HTML><BASE HREF="/deep/"><A HREF="b?x=1&amp;y=2">b</A></HTML>',
      '/deep/b': '',
    });
    const pages = await collect(url);
    expect(paths(pages)).toEqual(['/', '/a', '/deep/b?x=1&y=2', '/gone']);
    expect(pages.map(({ depth }) => depth)).toEqual([0, 1, 2, 1]);
    expect(pages[0].document.title).toBe('Home');
    expect(pages[0].links).toEqual([`${url}/a`, `${url}/gone`, `${other.url}/`]);
    expect(pages[3].error.status).toBe(404);
    expect(asked()).toEqual([...paths(pages), '/robots.txt']);
    expect(other.requests).toEqual([]);
  });

  test('maxDepth counts the shortest way, even through a slow page', async () => {
    const { url } = await site({
      '/': links('/slow', '/fast'),
      '/slow': (response) => setTimeout(reply(links('/x')), 150, response),
      '/fast': links('/mid'),
      '/mid': links('/x'),
      '/x': links('/y'),
      '/y': links('/z'),
    });
    expect(paths(await collect(url, { maxDepth: 3 }))).toEqual(['/', '/fast', '/mid', '/slow', '/x', '/y']);
  });

  test('maxPages, include and exclude narrow it', async () => {
    const other = await site({});
    const { url } = await site({ '/': links(...numbered(5), `${other.url}/1`) });
    expect(await collect(url, { maxPages: 3 })).toHaveLength(3);
    const options = { include: ['/1', /[23]$/g, (link) => link.endsWith('/4')], exclude: `${url}/3` };
    expect(paths(await collect([url, new URL('/0', url)], options))).toEqual(['/', '/0', '/1', '/2', '/4']);
  });

  test('reads a charset from meta, parses only HTML, and limits size and time', async () => {
    const { url } = await site({
      '/': Buffer.from(
        `<meta charset=windows-1251><title>\xc4\xe0</title>${links(...numbered(3))}`,
        'latin1',
      ),
      '/0': reply(links('/never'), { 'content-type': 'image/png' }),
      '/1': reply(Buffer.alloc(11 * 1024 * 1024)),
      '/2': (response) => response.write('<p>'),
    });
    const [home, image, huge, stalled] = await collect(url, { client: new Rezo({ timeout: 1000 }) });
    expect(home.document.title).toBe('Да');
    expect([image.document, image.links, Buffer.isBuffer(image.response.data)]).toEqual([
      undefined,
      [],
      true,
    ]);
    expect(huge.error.message).toMatch(/maxContentLength/);
    expect(stalled.error.isTimeout).toBe(true);
  });

  test('with no charset declared, tells UTF-8 with a stray byte from windows-1252', async () => {
    const { url } = await site({
      '/': Buffer.concat([Buffer.from(`<title>Café</title>${links('/old')}`), Buffer.of(0xff)]),
      '/old': Buffer.from('<title>Café</title>', 'latin1'),
    });
    expect((await collect(url)).map(({ document }) => document.title)).toEqual(['Café', 'Café']);
  });

  test.each([
    ['/relative', {}, /Invalid URL/],
    [[], {}, /start must be/],
    ['http://127.0.0.1', { concurrency: 0 }, /concurrency must be/],
    ['http://127.0.0.1', { maxDepth: -1 }, /maxDepth must be/],
    ['http://127.0.0.1', { include: 'docs' }, /include must be/],
    ['http://127.0.0.1', { frontier: {} }, /frontier must be/],
    ['http://127.0.0.1', { depth: 1 }, /no option "depth"/],
  ])('refuses %j with %j', (start, options, message) => {
    expect(() => crawl(start, options)).toThrow(message);
  });
});

describe('redirects', () => {
  test('a later run on the same frontier keeps the origin, and gives a target once', async () => {
    const home = await site({
      '/': links('/one', '/two'),
      '/one': redirect('/page'),
      '/two': redirect('/page'),
      '/page': links('/', '/last'),
    });
    const { url } = await site({ '/': redirect(home.url) });
    const seen = new Set();
    const waiting = [];
    const frontier = {
      add: (entries) =>
        void waiting.push(...entries.filter((entry) => !seen.has(entry.url) && seen.add(entry.url))),
      async take() {
        const entry = waiting.shift();
        return entry && { ...entry, done() {}, release: () => void waiting.push(entry) };
      },
    };
    const first = crawl(url, { frontier, concurrency: 1 });
    const given = [];
    while (given.length < 5) given.push((await first.next()).value);
    expect(paths(given)).toEqual(['/', '/', '/one', '/two', '/page']);
    expect(given.map(({ response }) => response.status)).toEqual([302, 200, 302, 302, 200]);
    await first.return();
    expect(paths(await collect(url, { frontier, concurrency: 1 }))).toEqual(['/last', '/page']);
  });

  test('the start sets the origin; others stay in scope and give a page once', async () => {
    const outside = await site({});
    const home = await site({
      '/robots.txt': 'User-agent: *\nDisallow: /secret',
      '/': links('/one', '/two', '/out', '/sneak', '/loop'),
      '/one': redirect('/page'),
      '/two': redirect('/page#top'),
      '/page': links('/page'),
      '/out': redirect(outside.url),
      '/sneak': redirect('/secret'),
      '/loop': redirect('/loop'),
    });
    const pages = await collect((await site({ '/': redirect(home.url) })).url);
    const [later] = pages.splice(
      pages.findIndex((page) => /one|two/.test(page.url)),
      1,
    );
    expect(later.response.headers.location).toMatch('/page');
    expect(paths(pages)).toEqual(['/', '/loop', '/out', '/page', '/sneak']);
    expect(pages[0].response.redirects).toHaveLength(1);
    expect(pages[1].error.code).toBe('ERR_FR_TOO_MANY_REDIRECTS');
    expect(pages[2].response.status).toBe(302);
    expect(home.asked()).not.toContain('/secret');
    expect(outside.requests).toEqual([]);
  });
});

describe('robots', () => {
  const rules = '\ufeffUser-agent: rezo\r\nDisallow: /%30\r\n\r\nUser-agent: mybot\r\nDisallow: /1\r\n';

  test.each(['utf8', 'utf16le'])('obeys the group of its own name in %s', async (encoding) => {
    const { url } = await site({ '/robots.txt': Buffer.from(rules, encoding), '/': links('/0', '/1') });
    const client = rezo.create({ headers: { 'User-Agent': 'Mozilla/5.0 (compatible; MyBot/1.0)' } });
    expect(paths(await collect(url, { maxPages: 2 }))).toEqual(['/', '/1']);
    expect(paths(await collect(url, { client }))).toEqual(['/', '/0']);
    expect(paths(await collect(url, { robots: false }))).toEqual(['/', '/0', '/1']);
    expect((await collect(`${url}/0`))[0].error.code).toBe('ERR_ROBOTS_DISALLOWED');
  });

  test('a 5xx forbids the site and says so', async () => {
    const { url, asked } = await site({ '/robots.txt': reply('', {}, 503) });
    expect((await collect(url))[0].error.message).toMatch(/robots.txt could not be read.*503/);
    expect(asked()).toEqual(['/robots.txt']);
  });

  test('reads the start of a file that never ends', async () => {
    const { url } = await site({
      '/robots.txt': (response) =>
        response.write(`User-agent: *\nDisallow: /0\n${'# more\n'.repeat(90_000)}`),
      '/': links('/0', '/1'),
    });
    expect(paths(await collect(url))).toEqual(['/', '/1']);
  });

  test('the crawl delay holds across workers', async () => {
    const { url } = await site({
      '/robots.txt': 'User-agent: *\nCrawl-delay: 0.2',
      '/': links(...numbered(4)),
    });
    const startedAt = performance.now();
    expect(await collect(url)).toHaveLength(5);
    expect(performance.now() - startedAt).toBeGreaterThanOrEqual(800);
  });

  test('obeys nofollow on links, in meta and in headers', async () => {
    const { url } = await site({
      '/': `<a rel="ugc NoFollow" href="/no">no</a>${links(...numbered(3))}`,
      '/0': `<meta name="ROBOTS" content="noindex,nofollow">${links('/no')}`,
      '/1': reply(links('/no'), { 'x-robots-tag': 'rezo: none' }),
      '/2': reply(links('/yes'), { 'x-robots-tag': 'otherbot: noindex, nofollow' }),
    });
    expect(paths(await collect(url))).toEqual(['/', '/0', '/1', '/2', '/yes']);
    expect(paths(await collect(url, { robots: false }))).toContain('/no');
  });
});

test('the login and default params stay on the origin of the start', async () => {
  const other = await site({ '/': '' });
  const home = await site({
    '/': reply(links('/a', '/a?key=1', '/?key=1', other.url), { 'set-cookie': 'id=7; Path=/a' }),
    '/a': '',
  });
  const client = new Rezo({ baseURL: home.url, bearer: { token: 'secret' }, params: { key: 1 } });
  expect(await collect('/', { client, include: () => true })).toHaveLength(3);
  expect(home.asked()).toEqual(['/?key=1', '/a?key=1', '/robots.txt?key=1']);
  expect(home.requests.at(-1).headers).toMatchObject({ authorization: 'Bearer secret', cookie: 'id=7' });
  expect(other.asked()).toEqual(['/', '/robots.txt']);
  expect(other.requests.filter(({ headers }) => headers.authorization)).toEqual([]);
});

describe('flow', () => {
  test('a slow consumer slows it', async () => {
    const { url, requests } = await site({ '/': links(...numbered(30)) });
    const pages = crawl(url, { concurrency: 3, robots: false });
    await pages.next();
    await vi.waitFor(() => expect(requests).toHaveLength(3));
    await delay(100);
    expect(requests).toHaveLength(3);
    await pages.return();
  });

  test.each(['return', 'signal'])('%s cancels requests, releases claims and closes', async (way) => {
    const hungUp = vi.fn();
    const { url, asked } = await site({ '/': links('/a'), '/a': (response) => response.on('close', hungUp) });
    const log = [];
    const waiting = [];
    const frontier = {
      add: (entries) => void waiting.push(...entries),
      async take() {
        const entry = waiting.shift();
        const note = (event) => () => void log.push(`${event} ${paths([entry])}`);
        return entry && { ...entry, done: note('done'), release: note('release') };
      },
      close: () => void log.push('close'),
    };
    const controller = new AbortController();
    const pages = crawl(url, { frontier, concurrency: 1, signal: controller.signal });
    await pages.next();
    expect(log).toEqual([]);
    const next = pages.next().catch((error) => error.code);
    await vi.waitFor(() => expect(asked()).toContain('/a'));
    await (way === 'signal' ? controller.abort() : pages.return());
    expect(await next).toEqual(way === 'signal' ? 'ERR_CANCELED' : { done: true });
    expect(log).toEqual(['done /', 'release /a', 'close']);
    await vi.waitFor(() => expect(hungUp).toHaveBeenCalled());
  });
});
