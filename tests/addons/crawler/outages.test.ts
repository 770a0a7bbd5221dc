import { Rezo } from 'rezo';
import { breaker } from 'rezo/features';
import { expect, onTestFinished, test, vi } from 'vitest';
import { failureOf } from '../../support/failure';
import { serveProxy } from '../../support/proxies';
import { closedPort } from '../../support/server';
import { collect, links, reply, site } from './site';

const PAGES = Array.from({ length: 40 }, (_, index) => `/${index}`);
const failed = (pages) => pages.filter(({ error }) => error);

/** `answer` gives the status of each linked page. No connection is kept, so a closed server refuses at once. */
function siteOf(answer = () => 200) {
  const headers = { connection: 'close' };
  const page = (response) => reply('', headers, answer())(response);
  return site({
    '/robots.txt': reply('', headers),
    '/': reply(links(...PAGES), headers),
    ...Object.fromEntries(PAGES.map((path) => [path, page])),
  });
}

/** Makes the waits of a page, which double from 50 ms, a hundred times shorter. */
function hurry() {
  const real = setTimeout;
  vi.stubGlobal('setTimeout', (run, delay, ...rest) =>
    real(run, Number.isInteger(Math.log2(delay / 50)) ? delay / 100 : delay, ...rest),
  );
  onTestFinished(() => void vi.unstubAllGlobals());
}

/** A client whose requests meet a closed port while `isDown()`. */
async function cutOff(isDown, options) {
  const port = await closedPort();
  const client = new Rezo(options);
  client.interceptors.request.use((config) =>
    Object.assign(config, isDown() && { url: config.url.replace(/:\d+/, `:${port}`) }),
  );
  return client;
}

test('with a breaker, only the pages that the server refused fail', async () => {
  let refusals = 0;
  const { url } = await siteOf(() => (refusals < 7 && ++refusals ? 503 : 200));
  const client = new Rezo({ features: [breaker({ minRequests: 4, cooldown: 30 })] });
  const pages = await collect(url, { client });
  expect(pages).toHaveLength(41);
  expect(failed(pages).map(({ error }) => error.status)).toEqual(Array(7).fill(503));
});

test.each([[[]], [[breaker({ minRequests: 4, cooldown: 30 })]]])(
  'no page fails while a site refuses connections for a time: %#',
  async (features) => {
    const { url } = await siteOf();
    let count = 0;
    const pages = await collect(url, { client: await cutOff(() => ++count > 5 && count < 18, { features }) });
    expect([pages.length, failed(pages)]).toEqual([41, []]);
  },
);

test('no page fails while every proxy is benched, from robots.txt on', async () => {
  const [{ url }, good] = [await siteOf(), await serveProxy()];
  const proxies = [`http://127.0.0.1:${await closedPort()}`];
  const client = new Rezo({ proxyManager: { proxies, maxFailures: 1, cooldown: 100 } });
  const crawling = collect(url, { client });
  await vi.waitUntil(() => client.proxyManager.status()[0].requests > 1, { timeout: 5000 });
  client.proxyManager.add(good.url);
  const pages = await crawling;
  expect([pages.length, failed(pages)]).toEqual([41, []]);
});

test('a crawl of a site that is down for good ends, and waits only once', async () => {
  hurry();
  const { url } = await siteOf();
  let count = 0;
  const pages = await collect(url, { client: await cutOff(() => ++count > 2), concurrency: 1 });
  expect(failed(pages).map(({ error }) => error.code)).toEqual(Array(40).fill('ECONNREFUSED'));
  expect(count).toBe(2 + 8 + 40);
});

test('a cooldown of an hour is not waited for', async () => {
  const { url } = await siteOf(() => 503);
  const client = new Rezo({ features: [breaker({ minRequests: 4, cooldown: 3_600_000 })] });
  expect(failed(await collect(url, { client }))).toHaveLength(40);
});

test('a host that has never answered is not waited for', async () => {
  let count = 0;
  const pages = await collect((await siteOf()).url, { client: await cutOff(() => ++count), robots: false });
  expect([pages[0].error.code, count]).toEqual(['ECONNREFUSED', 1]);
});

test('the signal ends a wait', async () => {
  const { url } = await siteOf(() => 503);
  const controller = new AbortController();
  const onChange = () => setTimeout(() => controller.abort(), 50);
  const client = new Rezo({ features: [breaker({ minRequests: 4, cooldown: 60_000, onChange })] });
  expect((await failureOf(collect(url, { client, signal: controller.signal }))).code).toBe('ERR_CANCELED');
});
