import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Rezo } from 'rezo';
import { crawl } from 'rezo/crawler';
import { fileCache, fileFrontier } from 'rezo/disk';
import { cassette } from 'rezo/testing';
import { expect, test } from 'vitest';
import { reply, site } from '../addons/crawler/site';
import { temporaryFolder } from '../support/folder';

const OPTIONS = {
  'a cache': () => ({ cache: true }),
  'a cache on disk with a key': () => ({ cache: { store: fileCache(temporaryFolder()), key: () => '' } }),
  'a queue with keys': () => ({ queue: { key: ({ method }) => method, perKey: 1, holdStreams: true } }),
  retry: () => ({ retry: { limit: 2, delay: 0 } }),
};
const FINAL = '<Error><Message>final</Message></Error>';
const NAMES = Object.keys(OPTIONS);
const PAIRS = NAMES.flatMap((name, at) => NAMES.slice(at + 1).map((other) => [name, other]));

test.for(PAIRS)('a steered crawl is recorded and replayed with %s and %s', async (pair) => {
  const tape = join(temporaryFolder(), 'tape.har');
  for (const mode of ['record', 'replay'] as const) {
    let visits = 0;
    const headers = { 'cache-control': 'max-age=60', 'x-next-token': 'kept-cursor-value' };
    const server = await site({
      '/': (response) => reply(`visit ${++visits}`, headers)(response),
      '/sitemap.xml': '<urlset><url><loc>/listed</loc></url></urlset>',
      '/listed': 'listed',
      '/followed': 'followed',
      '/final': reply(FINAL, { 'x-should-retry': 'false', 'content-type': 'application/xml' }, 503),
    });
    const client = new Rezo({
      baseURL: server.url,
      features: [cassette(tape, { mode, ignore: { port: true, fields: ['run'] }, keep: ['x-next-token'] })],
      ...Object.assign({}, ...pair.map((name) => OPTIONS[name]())),
    });
    const frontier = fileFrontier(join(temporaryFolder(), 'crawl'));
    const texts = [];
    for await (const page of crawl('/', { client, frontier, sitemaps: true })) {
      texts.push(page.error?.detail ?? String(page.response?.data));
      if (texts.at(-1) === 'visit 1') await page.retry();
      if (texts.at(-1) === 'visit 2')
        await Promise.all([`/followed?run=${mode}`, '/final'].map((url) => page.follow(url)));
    }
    await client.close();
    expect(texts.sort(), mode).toEqual(['final', 'followed', 'listed', 'visit 1', 'visit 2']);
    if (mode === 'replay') expect(server.asked()).toEqual([]);
    else expect(server.asked().filter((url) => url === '/final')).toHaveLength(1);
  }
  expect(readFileSync(tape, 'utf8')).toContain('kept-cursor-value');
});
