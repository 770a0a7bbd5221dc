import { join } from 'node:path';
import { Rezo } from 'rezo';
import { crawl } from 'rezo/crawler';
import { fileFrontier } from 'rezo/disk';
import { describe, expect, test } from 'vitest';
import { temporaryFolder } from '../../support/folder';
import { collect, links, paths, redirect, reply, site } from './site';

const PATHS = Array.from({ length: 40 }, (_, index) => `/p${index}`);

/** The simplest frontier that a user could write. It needs a concurrency of 1. */
function listFrontier() {
  const [seen, waiting] = [new Set(), []];
  return {
    add: (entries) => void waiting.push(...entries.filter(({ url }) => !seen.has(url) && seen.add(url))),
    async take() {
      const entry = waiting.shift();
      return entry && { ...entry, done() {}, release: () => void waiting.push(entry) };
    },
  };
}

/** A login lasts for ten pages. The way to the login page has two steps, and may be cached. */
function membersSite() {
  let [session, uses] = [0, 0];
  const cached = { 'cache-control': 'max-age=60' };
  const guarded = (response, { headers }) =>
    headers.cookie === `id=${session}` && uses++ < 10
      ? reply('<title>inside</title>')(response)
      : reply('', { ...cached, location: '/auth' }, 302)(response);
  return site({
    '/': links(...PATHS),
    '/auth': redirect('/login'),
    '/login': reply('<title>login</title>', cached),
    '/enter'(response) {
      uses = 0;
      reply('', { 'set-cookie': `id=${++session}` })(response);
    },
    ...Object.fromEntries(PATHS.map((path) => [path, guarded])),
  });
}

describe.each([
  ['the default frontier', () => ({ concurrency: 2 })],
  ['fileFrontier', () => ({ concurrency: 2, frontier: fileFrontier(join(temporaryFolder(), 'crawl')) })],
  ['a frontier of the user', () => ({ concurrency: 1, frontier: listFrontier() })],
])('on %s', (_name, options) => {
  test('each page that redirects to the login is seen', async () => {
    const pages = await collect((await membersSite()).url, options());
    const asked = pages.map((page) => ({ url: page.response.redirects[0]?.url ?? page.url }));
    expect(paths(asked)).toEqual(expect.arrayContaining(PATHS));
    expect(pages.filter(({ document }) => document?.title === 'login')).toHaveLength(1);
  });

  test('retry gets every page after a new login, and uses up no maxPages', async () => {
    const client = new Rezo({ baseURL: (await membersSite()).url, cache: true });
    const pages = [];
    for await (const page of crawl('/', { client, maxPages: 41, ...options() })) {
      if ((page.response.headers.location ?? page.url).endsWith('/login')) {
        await page.retry();
        await client.post('/enter');
      } else pages.push(page);
    }
    expect(paths(pages).sort()).toEqual(['/', ...PATHS].sort());
  });

  test('follow adds a URL as a link would, even if the loop does not wait for it', async () => {
    const { url } = await site({
      '/robots.txt': 'User-agent: *\nDisallow: /deep/secret',
      '/': '<meta name="robots" content="nofollow"><base href="/deep/">',
    });
    const [pages, results] = [[], []];
    for await (const page of crawl(url, { exclude: '/old', maxDepth: 1, ...options() })) {
      pages.push(page);
      if (page.depth > 0) results.push(await page.follow('deeper'));
      else {
        for (const link of ['a#x', 'a', 'secret', '/old', 'http://127.0.0.1:1/', 'mailto:a@b.c'])
          results.push(await page.follow(link));
        await expect(page.follow(null)).rejects.toThrow('a string or a URL');
        void page.follow(new URL('/b', url));
      }
    }
    expect(paths(pages).sort()).toEqual(['/', '/b', '/deep/a']);
    expect(results).toEqual([true, true, true, false, false, false, false, false]);
  });
});

test('retry goes past the cache, with the token of that moment, and not for ever', async () => {
  const { url, requests } = await site({ '/': reply('', { 'cache-control': 'public, max-age=60' }) });
  let count = 0;
  const client = new Rezo({ cache: true, bearer: { token: () => `t${Math.min(count, 2)}` } });
  const loop = async () => {
    for await (const page of crawl(url, { client, robots: false })) {
      count++;
      await page.retry();
    }
  };
  await expect(loop()).rejects.toMatchObject({ code: 'ERR_TOO_MANY_RETRIES' });
  expect(requests.map(({ headers }) => headers.authorization.at(-1)).join('')).toBe('01222222222');
});

test('retry reads a robots.txt again that could not be read', async () => {
  const statuses = [503, 404];
  const { url } = await site({
    '/': '',
    '/robots.txt': (response) => reply('', {}, statuses.shift())(response),
  });
  const codes = [];
  for await (const page of crawl(url)) {
    codes.push(page.error?.code);
    if (page.error) await page.retry();
  }
  expect(codes).toEqual(['ERR_ROBOTS_DISALLOWED', undefined]);
});

test('a page that the crawl has left refuses both', async () => {
  const [page] = await collect((await site({ '/': '' })).url);
  await expect(page.retry()).rejects.toThrow('after the crawl had left');
  await expect(page.follow('/a')).rejects.toThrow('after the crawl had left');
});
