import { gzipSync } from 'node:zlib';
import { Rezo } from 'rezo';
import { crawl } from 'rezo/crawler';
import { describe, expect, test } from 'vitest';
import { collect, links, paths, redirect, reply, site } from './site';

const NS = 'http://www.sitemaps.org/schemas/sitemap/0.9';
const LIMIT = 52_428_800;
const wrap = (root, item) => (locs) =>
  `<${root} xmlns="${NS}">${locs.map((loc) => `<${item}><loc>${loc}</loc></${item}>`).join('\n')}</${root}>`;
const urlset = wrap('urlset', 'url');
const index = wrap('sitemapindex', 'sitemap');
const numbered = (count, prefix = '/') => Array.from({ length: count }, (_, at) => `${prefix}${at}`);
const faults = (pages) => pages.filter(({ error }) => error).map(({ error }) => error.message);

/** Crawls a site whose robots.txt names one sitemap. Every other path is a page. */
async function withSitemap(write, headers = {}, options = {}) {
  const pages: object = {
    '/robots.txt': 'User-agent: *\nSITEMAP : /map # the only one',
    '/map': (response) => reply(write(server.url), headers)(response),
  };
  const server = await site(new Proxy(pages, { get: (known, path) => known[path] ?? '' }));
  return collect(server.url, { sitemaps: true, ...options });
}

describe('formats', () => {
  const plain = (url) => urlset([`${url}/a?x=1&amp;y=2`, `${url}/é`]);
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  const gzip = { 'content-encoding': 'gzip' };

  test.each<[string, (url: string) => unknown, object?]>([
    ['plain XML', plain],
    [
      'a mark, blank lines, a stylesheet and a comment',
      (url) =>
        `\ufeff\r\n <?xml version="1.0"?><?xml-stylesheet href="//a/b.xsl"?><!-- ${urlset(['/no'])} -->${plain(url)}`,
    ],
    ['CDATA, entities and spaces', (url) => urlset([`\n <![CDATA[${url}/a?x=1&y=2]]>\n`, `${url}/&#xe9;`])],
    ['paths, and a bare ampersand', () => urlset(['/a?x=1&y=2', '/é'])],
    [
      'a prefix',
      (url) =>
        plain(url)
          .replace(/<(\/?)/g, '<$1sm:')
          .replace('xmlns', 'xmlns:sm'),
    ],
    [
      'extensions',
      (url) =>
        plain(url).replace(
          '<loc>',
          `<image:image><image:loc>/no</image:loc></image:image><image:loc>/no</image:loc>
           <video xmlns="v"><loc>/no</loc></video><xhtml:link rel="alternate" href="/no"/><loc>`,
        ),
    ],
    ['UTF-16', (url) => utf16(`\ufeff${plain(url)}`)],
    ['UTF-16 with no mark', (url) => utf16(plain(url)).swap16()],
    ['Latin-1', (url) => Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${plain(url)}`, 'latin1')],
    ['a gzip file', (url) => gzipSync(plain(url))],
    ['gzip as Content-Encoding', (url) => gzipSync(plain(url)), gzip],
    ['both', (url) => gzipSync(gzipSync(plain(url))), gzip],
    ['a list', (url) => `\ufeff# pages\r\n${url}/a?x=1&y=2 \r\n\r\n${url}/é`],
    [
      'RSS',
      () =>
        `<rss><channel><link>/no</link><item><link>/a?x=1&amp;y=2</link><atom:link href="/no"/></item>
         <item><description><![CDATA[<link>/no</link>]]></description><link>/é</link></item></channel></rss>`,
    ],
    [
      'Atom',
      () =>
        `<feed><link href="/no"/><entry><link href="/a?x=1&amp;y=2"/><link rel="edit" href="/no"/></entry>
         <entry><link rel="alternate" href="/é"/></entry></feed>`,
    ],
  ])('reads %s', async (_name, write, headers) => {
    const pages = await withSitemap(write, headers);
    expect(paths(pages)).toEqual(['/', '/%C3%A9', '/a?x=1&y=2']);
    expect(faults(pages)).toEqual([]);
  });

  test.each<[string, () => unknown, string[], object?]>([
    ['starts with <html>', () => '<!doctype html><html><a href="/a">', []],
    ['is empty', () => '', []],
    ['neither XML nor a list', () => '{"error":1}', []],
    ['ends before </urlset>', () => urlset(['/a', '/bcd']).replace(/cd<[^]*/, ''), ['/a']],
    ['in entry 2', () => urlset(['/a', 'ftp://a/b', '', `/${'x'.repeat(2048)}`, '/b']), ['/a', '/b']],
    ['damaged gzip', () => gzipSync(urlset(['/a'])).subarray(0, 30), []],
    ['more than 50,000', () => urlset([...Array(49_999).fill('/a'), '/b', '/c']), ['/a', '/b']],
    ['100 deep', () => `<urlset>${'<a>'.repeat(200)}`, []],
    ['a tag of more than', () => `<urlset ${'a="b" '.repeat(200_000)}`, []],
    ['larger than 50 MiB', () => gzipSync(Buffer.alloc(LIMIT + 1), { level: 1 }), []],
    ['larger than 50 MiB', () => gzipSync(Buffer.alloc(LIMIT + 1), { level: 1 }), [], gzip],
  ])('says "%s", and keeps what it could read', async (message, write, kept, headers) => {
    const pages = await withSitemap(write, headers);
    expect(paths(pages)).toEqual(['/', ...kept, '/map']);
    expect(faults(pages)).toEqual([expect.stringContaining(message)]);
  });
});

test.each([reply('', {}, 404), reply('', {}, 403), '<html>Home</html>', 'Not found', redirect('/')])(
  'a site need not have /sitemap.xml (%#)',
  async (answer) => {
    const { url, asked } = await site({ '/': '<html>', '/sitemap.xml': answer });
    expect(paths(await collect(url, { sitemaps: true }))).toEqual(['/']);
    expect(asked()).toContain('/sitemap.xml');
  },
);

test('indexes may name themselves and each other, but not nest for ever', async () => {
  const { url, asked } = await site({
    '/': '',
    '/a': '',
    '/sitemap.xml': index(['/sitemap.xml', '/inner', '/gone', '/deep?x']),
    '/inner': index(['/sitemap.xml', '/pages']),
    '/pages': urlset(['/a']),
    '/deep': (response, request) => response.end(index([`${request.url}x`])),
  });
  const pages = await collect(url, { sitemaps: true });
  expect(paths(pages)).toEqual(['/', '/a', '/deep?xxxxx', '/gone']);
  expect(faults(pages)).toEqual([expect.stringContaining('inside 5 others'), expect.stringContaining('404')]);
  expect(new Set(asked()).size).toBe(asked().length);
});

test('their URLs obey the scope and robots.txt, and another origin gets no credentials', async () => {
  const cdn = await site({
    '/map': (response) =>
      response.end(urlset([...['/a', '/secret', '/old'].map((path) => home.url + path), '/own'])),
  });
  const home = await site({
    '/robots.txt': `User-agent: *\nDisallow: /secret\nSitemap: ${cdn.url}/map\nSitemap: /moved`,
    '/moved': redirect(`${cdn.url}/map`),
    '/': '',
    '/a': links('/b'),
  });
  const secrets = {
    bearer: { token: 'hush' },
    headers: { 'X-API-Key': 'hush' },
    params: { api_key: 'hush' },
  };
  const options = { client: new Rezo(secrets), sitemaps: true, exclude: '/old' };
  expect(paths(await collect(home.url, options))).toEqual(['/', '/a', '/b']);
  expect(cdn.asked()).toEqual(['/map', '/map', '/robots.txt']);
  expect(JSON.stringify(cdn.requests.map(({ url, headers }) => [url, headers]))).not.toContain('hush');
  expect(paths(await collect(home.url, { ...options, robots: false, maxDepth: 0 }))).toEqual([
    '/',
    '/a',
    '/secret',
  ]);
});

test('no more files are read once maxPages is filled', async () => {
  const { url, asked } = await site({
    '/sitemap.xml': index(['/one', '/two']),
    '/one': urlset(numbered(20)),
  });
  expect(await collect(url, { sitemaps: true, maxPages: 5 })).toHaveLength(5);
  expect(asked()).not.toContain('/two');
});

test('they are those of the origin where the start ends', async () => {
  const home = await site({ '/': '', '/a': '', '/sitemap.xml': urlset(['/a']) });
  const { url } = await site({ '/': redirect(home.url) });
  expect(paths(await collect(url, { sitemaps: true }))).toEqual(['/', '/a']);
});

test.each(['http', 'fetch', 'undici'])(
  'a failed sitemap can be retried, past the cache, on %s',
  async (adapter) => {
    const bodies = ['<urlset>', gzipSync(urlset(['/a']))];
    const { url } = await site({
      '/': '',
      '/a': '',
      '/sitemap.xml': (response) => reply(bodies.shift(), { 'cache-control': 'max-age=60' })(response),
    });
    const pages = [];
    for await (const page of crawl(url, { sitemaps: true, client: new Rezo({ adapter, cache: true }) })) {
      pages.push(page);
      if (page.error) await page.retry();
    }
    expect(paths(pages)).toEqual(['/', '/sitemap.xml', '/a']);
  },
);
