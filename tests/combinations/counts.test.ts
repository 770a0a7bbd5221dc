import { join } from 'node:path';
import { Rezo, RezoQueue } from 'rezo';
import { crawl } from 'rezo/crawler';
import { fileFrontier } from 'rezo/disk';
import { breaker, defineFeature } from 'rezo/features';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/folder';
import { serveProxy } from '../support/proxies';
import { closedPort, serve } from '../support/server';

// The same traffic goes through each pair of features: repeats, a 503, a 404, and a request that is never sent.
const PATHS = ['/a', '/a', '/flaky', '/missing', '/b', '/a', '/unsent', '/b'];
const QUOTA = 30;

/** What a feature adds to the client, and then its own count beside what the server saw. */
const FEATURES: Record<
  string,
  (world) => { options?: object; feature?: unknown; counts(client): Promise<unknown[]> | unknown[] }
> = {
  cache: ({ seen, outcomes, refused }) => ({
    options: { cache: true },
    counts(client) {
      const { hits, misses } = client.getCacheStats().response;
      const reused = outcomes.filter((each) => each.fromCache).length;
      return [
        [hits, misses - refused.count, seen('/a')],
        [reused, seen(), 1],
      ];
    },
  }),
  queue(world) {
    let turns = 0;
    const queue = {
      acquire: (ticket) => (turns++, world.queue.acquire(ticket)),
      pauseHost: (host, milliseconds) => world.queue.pauseHost(host, milliseconds),
    };
    return {
      options: { queue },
      counts: () => [
        [turns - world.refused.count, world.queue.pending],
        [world.seen(), 0],
      ],
    };
  },
  quota: (world) => ({
    // The server states the quota once, so the queue must count all that follows by itself.
    counts() {
      const { queue, host, seen } = world;
      const tickets = Array.from({ length: QUOTA }, () => queue.acquire({ host, priority: 0 }));
      const free = tickets.filter((turn) => typeof turn === 'function');
      void Promise.allSettled(tickets);
      queue.clear();
      for (const release of free) release();
      return [free.length, QUOTA - seen()];
    },
  }),
  breaker: (world) => ({
    // One failure is enough, so the circuit opens as soon as it has counted this many requests.
    feature: breaker({ minRequests: 15, failureRatio: 0.01 }),
    async counts(client) {
      let code;
      for (let index = 0; index < 20 && !code; index++)
        code = (await client.get(`/more${index}`).catch((error) => error)).code;
      return [
        [code, world.seen()],
        ['ERR_CIRCUIT_OPEN', 15],
      ];
    },
  }),
  pool: ({ proxy, seen }) => ({
    options: { proxyManager: { proxies: [proxy.url] } },
    counts: (client) => [
      [client.proxyManager.status()[0].requests, proxy.requests.length],
      [seen(), seen()],
    ],
  }),
  retry({ seen, refused }) {
    let retries = 0;
    return {
      options: { retry: { limit: 1, delay: 0, onRetry: () => retries++ } },
      counts: () => [
        [retries, seen('/flaky'), refused.count],
        [2, 2, 2],
      ],
    };
  },
  crawler: ({ seen, outcomes }) => ({
    counts() {
      const failures = outcomes.filter(({ status }) => status !== 200).map(({ status }) => status);
      return [
        [outcomes.length, failures.sort(), seen('/unsent')],
        [6, seen('/flaky') === 1 ? [404, 503] : [404], 1],
      ];
    },
  }),
};

const names = Object.keys(FEATURES);
const pairs = names.flatMap((one, index) => names.slice(index + 1).map((other) => [one, other]));

test.each(pairs)('%s and %s count what the server saw', async (...pair) => {
  const seen = (path?: string) => server.requests.filter(({ url }) => !path || url === path).length;
  const server = await serve(({ url }, response) => {
    const status = url === '/missing' ? 404 : url === '/flaky' && seen(url) === 1 ? 503 : 200;
    if (seen() === 1) response.setHeader('ratelimit', `"all";r=${QUOTA - 1};t=60`);
    response.writeHead(status, {
      'content-type': 'text/html',
      'cache-control': status === 200 ? 'max-age=60' : 'no-store',
    });
    if (url === '/sitemap.xml') return response.end('<urlset><url><loc>/b</loc></url></urlset>');
    response.end(
      url === '/'
        ? PATHS.filter((path) => path !== '/b')
            .map((path) => `<a href="${path}">link</a>`)
            .join('')
        : '',
    );
  });
  const queue = new RezoQueue({
    concurrency: pair.includes('quota') ? Infinity : 1,
    adaptive: pair.includes('quota'),
  });
  const [outcomes, refused] = [[], { count: 0 }];
  const world = { seen, outcomes, refused, queue, host: new URL(server.url).host, proxy: await serveProxy() };
  const parts = pair.map((name) => FEATURES[name](world));

  // The first two tries of one path meet a proxy that is down.
  const deadProxy = `http://127.0.0.1:${await closedPort()}`;
  const cut = defineFeature({
    name: 'cut',
    attempt: (config, next) =>
      next(
        config.url.endsWith('/unsent') && refused.count < 2 && ++refused.count
          ? { ...config, proxy: deadProxy }
          : config,
      ),
  });
  const features = [cut, ...parts.map(({ feature }) => feature)];
  const options = Object.assign(
    pair.includes('quota') ? { queue } : {},
    ...parts.map((part) => part.options),
  );
  const client = new Rezo({ baseURL: server.url, features, ...options });

  if (pair.includes('crawler')) {
    const frontier = fileFrontier(join(temporaryFolder(), 'crawl'));
    for await (const { response } of crawl('/', { client, concurrency: 1, sitemaps: true, frontier }))
      outcomes.push(response);
  } else {
    for (const path of PATHS) outcomes.push(await client.get(path).catch((error) => error));
  }
  // The breaker's check sends more requests, and that of the quota uses it up. So they come last.
  const rank = (index) => ['breaker', 'quota'].indexOf(pair[index]);
  const order = [0, 1].sort((a, b) => rank(a) - rank(b));
  for (const index of order) {
    const [counted, expected] = await parts[index].counts(client);
    expect(counted, pair[index]).toEqual(expected);
  }
});
