import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { crawl } from 'rezo/crawler';
import { fileFrontier } from 'rezo/disk';
import { expect, test } from 'vitest';
import { failureOf } from '../../support/failure';
import { temporaryFolder } from '../../support/folder';
import { seededRandom } from '../../support/random';
import { collect, links, paths, redirect, reply, site } from '../crawler/site';
import { DAMAGE, replaceBytes, ROUNDS, runSql, start } from './support';

const { signal } = new AbortController();
const newPath = () => join(temporaryFolder(), 'state', 'crawl.sqlite');
const refusal = (text) => ({ code: 'ERR_DISK_STORE', message: expect.stringContaining(text) });

/** Each page links to three new ones, and to the first. */
function tree(size) {
  const pageOf = (at) => [`/${at}`, links('/0', ...[1, 2, 3].map((step) => `/${(at * 3 + step) % size}`))];
  return site(Object.fromEntries(Array.from({ length: size }, (_, at) => pageOf(at))));
}

const crawling = (url, path) => `
  import { writeSync } from 'node:fs';
  import { crawl } from 'rezo/crawler';
  import { fileFrontier } from 'rezo/disk';
  for await (const page of crawl('${url}', { frontier: fileFrontier(${JSON.stringify(path)}), concurrency: 4 }))`;

async function drain(frontier, most = Infinity) {
  const urls = [];
  try {
    for (let claim; urls.length < most && (claim = await frontier.take(signal)); await claim.done())
      urls.push(claim.url);
    return urls;
  } finally {
    await frontier.close();
  }
}

test('a crawl goes on where it was left, and a finished one gives nothing', async () => {
  const [server, path] = [await tree(40), newPath()];
  const frontier = fileFrontier(path);
  const first = [];
  for await (const page of crawl(`${server.url}/0`, { frontier })) if (first.push(page) === 10) break;
  const rest = await collect(`${server.url}/0`, { frontier });
  // The loop did not finish with its last page.
  expect(paths(rest)).toContain(paths(first).at(-1));
  expect([rest.length, new Set(paths([...first, ...rest])).size]).toEqual([31, 40]);
  expect(await collect(`${server.url}/0`, { frontier: fileFrontier(path) })).toEqual([]);
  expect(readdirSync(dirname(path))).toEqual(['crawl.sqlite']);
  if (process.platform !== 'win32') expect(statSync(path).mode & 0o777).toBe(0o600);
});

test('maxPages counts the pages of earlier runs', async () => {
  const [server, path] = [await tree(40), newPath()];
  const run = async (maxPages) =>
    (await collect(`${server.url}/0`, { frontier: fileFrontier(path), maxPages })).length;
  const counts = [];
  for (const maxPages of [7, 7, 12, 3, 30, undefined, undefined]) counts.push(await run(maxPages));
  expect(counts).toEqual([7, 0, 5, 0, 18, 10, 0]);
  expect(new Set(server.asked().filter((url) => url !== '/robots.txt')).size).toBe(40);
});

test('the redirects of earlier runs use up no maxPages', async () => {
  const pages = {};
  for (let at = 0; at < 12; at++)
    Object.assign(pages, { [`/${at}`]: links(`/to${at + 1}`), [`/to${at}`]: redirect(`/${at}`) });
  const start = `${(await site(pages)).url}/0`;
  const whole = paths(await collect(start, { frontier: fileFrontier(newPath()), maxPages: 8 }));
  const options = { frontier: fileFrontier(newPath()), maxPages: 8 };
  const first = [];
  for await (const page of crawl(start, options)) if (first.push(page) === 7) break;
  expect(new Set(paths([...first, ...(await collect(start, options))]))).toEqual(new Set(whole));
  expect(await collect(start, options)).toEqual([]);
});

test('a higher maxPages reads the sitemaps that a lower one left out', async () => {
  const map = (...names) =>
    `<urlset>${names.map((name) => `<url><loc>/${name}</loc></url>`).join('')}</urlset>`;
  const server = await site({
    '/robots.txt': 'Sitemap: /one\nSitemap: /two',
    '/one': map('a', 'b', 'c'),
    '/two': map('d'),
  });
  const frontier = fileFrontier(newPath());
  const run = async (maxPages?) => paths(await collect(server.url, { frontier, maxPages, sitemaps: true }));
  expect([await run(2), await run(2)]).toEqual([['/', '/a'], []]);
  expect([await run(), await run()]).toEqual([['/', '/b', '/c', '/d'], []]);
});

test('a resumed crawl does not visit waiting pages that it now excludes', async () => {
  const server = await site({ '/': links('/a', '/calendar/1', '/calendar/2', '/b') });
  const options = { frontier: fileFrontier(newPath()), concurrency: 1 };
  for await (const page of crawl(server.url, options)) if (page.depth > 0) break;
  expect(paths(await collect(server.url, { ...options, exclude: '/calendar/' }))).toEqual(['/a', '/b']);
  expect(server.asked().join()).not.toContain('calendar');
});

test('maxDepth goes by the shortest way, even if that is the slower', async () => {
  const server = await site({
    '/': links('/slow', '/a'),
    '/slow': (response) => setTimeout(() => reply(links('/target'))(response), 150),
    '/a': links('/b'),
    '/b': links('/target'),
    '/target': links('/last'),
    '/last': '',
  });
  const pages = await collect(server.url, { frontier: fileFrontier(newPath()), maxDepth: 3 });
  expect(pages.map(({ depth }) => depth)).toEqual([0, 1, 2, 3, 1, 2]);
});

test('a crawl whose start redirects to another origin goes on there', async () => {
  const [target, path] = [await tree(20), newPath()];
  const { url } = await site({ '/': redirect(`${target.url}/0`) });
  const first = [];
  for await (const page of crawl(url, { frontier: fileFrontier(path) })) if (first.push(page) === 4) break;
  const rest = await collect(url, { frontier: fileFrontier(path) });
  expect(new Set(paths([...first, ...rest]).filter((each) => each !== '/')).size).toBe(20);
});

test('a second crawl is refused, and the first goes on', async () => {
  const [server, path] = [await tree(20), newPath()];
  const frontier = fileFrontier(path);
  let count = 0;
  for await (const _ of crawl(`${server.url}/0`, { frontier })) {
    if (++count !== 3) continue;
    for (const second of [frontier, fileFrontier(path)])
      expect(await failureOf(collect(`${server.url}/0`, { frontier: second }))).toMatchObject(
        refusal('in use'),
      );
    const other = await start(`process.on('uncaughtException', (error) => console.log(error.message));
      ${crawling(`${server.url}/0`, path)} console.log(page.url);`);
    expect(await other.kill()).toEqual([expect.stringContaining('already in use')]);
  }
  expect(count).toBe(20);
});

test(
  'a kill at any moment loses no page, and repeats only those in flight',
  { timeout: 60_000 },
  async () => {
    const [server, path, random] = [await tree(400), newPath(), seededRandom(3)];
    const seen = [];
    const kills = ROUNDS / 3;
    for (let round = 0; round < kills; round++) {
      const program = await start(`${crawling(`${server.url}/0`, path)} writeSync(1, page.url + '\\n');`);
      await delay(random.integer(0, 60));
      seen.push(...(await program.kill()));
    }
    seen.push(...(await collect(`${server.url}/0`, { frontier: fileFrontier(path) })).map(({ url }) => url));
    expect(new Set(seen).size).toBe(400);
    expect(server.asked().filter((url) => url !== '/robots.txt').length).toBeLessThanOrEqual(400 + 4 * kills);
  },
);

async function halfDone() {
  const path = newPath();
  const urls = Array.from({ length: 300 }, (_, at) => `https://example.com/page/${at}`);
  const frontier = fileFrontier(path);
  await frontier.add(
    urls.map((url) => ({ url, depth: 1 })),
    Infinity,
  );
  await drain(frontier, 150);
  return { path, urls };
}

test.for(Object.keys(DAMAGE))(
  'after %s, it fails clearly or gives exactly the pages that are left',
  async (kind) => {
    const [{ path, urls }, random] = [await halfDone(), seededRandom(kind.length)];
    for (let round = 0; round < ROUNDS; round++) {
      const copy = `${path}-${round}`;
      writeFileSync(copy, DAMAGE[kind](readFileSync(path), random));
      const frontier = fileFrontier(copy);
      const outcome = await Promise.resolve(
        frontier.add(
          urls.map((url) => ({ url, depth: 1 })),
          Infinity,
        ),
      )
        .then(() => drain(frontier))
        .catch((error) => error);
      await frontier.close();
      if (Array.isArray(outcome)) expect(outcome.sort()).toEqual(urls.slice(150).sort());
      else expect(outcome).toMatchObject(refusal('damaged'));
    }
  },
);

test('refuses a changed URL, a newer format and any other file, and leaves them untouched', async () => {
  const harms = [
    ['damaged', (path) => replaceBytes(path, 'page/12', 'page/1x')],
    [
      'newer version',
      (path) => runSql(path, `PRAGMA application_id = ${0x727a4602}; PRAGMA user_version = 2`),
    ],
    ['another kind', (path) => writeFileSync(path, 'My notes\n')],
    ['another kind', (path) => (writeFileSync(path, ''), runSql(path, 'CREATE TABLE customers (name)'))],
  ] as const;
  for (const [text, harm] of harms) {
    const { path } = await halfDone();
    harm(path);
    const before = readFileSync(path);
    expect(await failureOf(drain(fileFrontier(path)))).toMatchObject(refusal(text));
    expect(readFileSync(path).equals(before)).toBe(true);
  }
  expect(await failureOf(drain(fileFrontier(temporaryFolder())))).toMatchObject(refusal('not a file'));
  expect(() => fileFrontier(undefined)).toThrow('The path of fileFrontier must be a path');
});

test('sitemaps, follow and retry all outlast a restart', async () => {
  const server = await site({
    '/': '',
    '/sitemap.xml': (response) => response.end(`${server.url}/listed\n${server.url}/retried\n`),
    '/listed': '',
    '/retried': '',
    '/followed': '',
  });
  const path = newPath();
  const seen = [];
  const pages = () => crawl(server.url, { frontier: fileFrontier(path), sitemaps: true, concurrency: 1 });
  for await (const page of pages()) {
    seen.push(page);
    if (page.url.endsWith('/listed')) await page.follow('followed');
    if (!page.url.endsWith('/retried')) continue;
    await page.retry();
    if (seen.length === 4) break;
  }
  for await (const page of pages()) seen.push(page);
  expect(paths(seen)).toEqual(['/', '/listed', '/retried', '/retried', '/retried', '/followed']);
});
