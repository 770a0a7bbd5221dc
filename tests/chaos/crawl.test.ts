import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { crawl } from 'rezo/crawler';
import { fileFrontier } from 'rezo/disk';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/folder';
import { seededRandom } from '../support/random';
import { serve } from '../support/server';

const RUNS = [1, 2, 3].flatMap((seed) => ['in memory', 'on disk'].map((place) => ({ seed, place })));

test.each(RUNS)(
  'a crawl $place that retries gets each page once through faults ($seed)',
  async ({ seed, place }) => {
    const random = seededRandom(seed);
    const pagesOf = (map) => random.array(10, (index) => `/page/${map}/${index}`);
    const maps = random.array(6, String);
    const faults = new Map<string, number>();
    const server = await serve(({ url }, response) => {
      if (url === '/robots.txt') return response.end(maps.map((map) => `Sitemap: /map/${map}`).join('\n'));
      const isMap = url.startsWith('/map/');
      const list = isMap ? pagesOf(url.at(-1)).map((path) => server.url + path) : [];
      const body = gzipSync(list.join('\n'));
      if (!faults.has(url)) faults.set(url, random.integer(0, 3));
      if (url === '/login' || faults.set(url, faults.get(url) - 1).get(url) < 0) return response.end(body);
      return random.pick([
        () => response.writeHead(503).end(),
        () => response.socket.destroy(),
        () => response.write(body.subarray(0, 20), () => response.destroy()),
        () =>
          isMap ? response.end(body.subarray(0, 30)) : response.writeHead(302, { location: '/login' }).end(),
      ])();
    });
    const got = [];
    const frontier = place === 'on disk' ? fileFrontier(join(temporaryFolder(), 'crawl')) : undefined;
    for await (const page of crawl(server.url, { sitemaps: true, frontier })) {
      await page.follow('/followed');
      if (page.error || (page.response.headers.location ?? page.url).endsWith('/login')) await page.retry();
      else got.push(new URL(page.url).pathname);
    }
    expect(got.sort()).toEqual(['/', '/followed', ...maps.flatMap(pagesOf)]);
  },
);
