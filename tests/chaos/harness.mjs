// Runs cases against the servers, and looks for what they leave behind.
import { getEventListeners } from 'node:events';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import http from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { CookieJar, ProxyManager, RezoQueue } from 'rezo';
import { perform, Violation } from './call.mjs';
import { ADAPTERS, caseOf, SHARED_RESOURCES, sharedResource, USERS } from './cases.mjs';
import { makeClients } from './clients.mjs';
import { startServers } from './server-process.mjs';

/** `patience` is how many milliseconds a call may take to settle, and its leavings to go. */
export async function startChaos({ seed, patience, report }) {
  const servers = await startServers(seed, report);
  const { ports, ask } = servers;

  const cacheFolder = mkdtempSync(join(tmpdir(), 'rezo-chaos-cache-'));
  process.on('exit', () => rmSync(cacheFolder, { recursive: true, force: true }));
  const world = {
    ports,
    report,
    folder: mkdtempSync(join(tmpdir(), 'rezo-chaos-')),
    ...makeClients(ports, cacheFolder),
    tls: { ca: ports.keys.ca },
    jar: new CookieJar(),
    queues: [{}, { key: (config) => config.headers['X-Tenant-Id'], perKey: 8, holdStreams: true }].flatMap(
      (more) => [false, true].map((adaptive) => new RezoQueue({ concurrency: 16, adaptive, ...more })),
    ),
    proxies: new ProxyManager({
      proxies: ports.proxy.map((port) => `http://127.0.0.1:${port}`),
      cooldown: 5,
    }),
    bearers: [undefined, ({ status }) => delay(1, status === 401)].map((shouldRefresh) => ({
      token: 'first',
      refresh: () => delay(1, `token${performance.now()}`),
      shouldRefresh,
    })),
    lastingSignal: new AbortController().signal,
    shared: new AbortController(),
  };
  process.on('exit', () => rmSync(world.folder, { recursive: true, force: true }));
  const outcomes = Object.fromEntries(Object.keys(ADAPTERS).map((name) => [name, {}]));
  const successes = {};

  function settle(plan) {
    let timer;
    return new Promise((resolve, reject) => {
      timer = setTimeout(() => reject(new Violation('the call never settled')), patience);
      perform(plan, world).then(resolve, reject);
    })
      .catch((error) => {
        report(
          plan.id,
          error instanceof Violation ? error.message : `unexpected ${error.code} ${error.stack}`,
        );
        return 'violation';
      })
      .finally(() => clearTimeout(timer));
  }

  async function run(first, count, concurrency) {
    await ask(false);
    const aborter = setInterval(() => {
      const { shared } = world;
      world.shared = new AbortController();
      shared.abort();
    }, 50);
    let next = first;
    const work = async () => {
      while (next < first + count) {
        const plan = caseOf(seed, next++);
        const outcome = await settle(plan);
        if (outcome === 'success')
          for (const name of [plan.call, plan.feature ?? 'none'])
            successes[name] = (successes[name] ?? 0) + 1;
        outcomes[plan.adapter][outcome] = (outcomes[plan.adapter][outcome] ?? 0) + 1;
      }
    };
    await Promise.all(Array.from({ length: concurrency }, work));
    clearInterval(aborter);
  }

  async function leftovers() {
    const { open } = await ask(true);
    const { sockets, requests } = http.globalAgent;
    const counts = {
      'sockets in use': Object.values(sockets).flat().length,
      'requests waiting for a socket': Object.values(requests).flat().length,
      'timers and sockets that hold the process': process
        .getActiveResourcesInfo()
        .filter((name) => /^(Timeout|TCP)/.test(name)).length,
      'signal listeners': getEventListeners(world.lastingSignal, 'abort').length,
      'queue slots': world.queues.reduce((sum, { size, pending }) => sum + size + pending, 0),
    };
    return [
      ...Object.entries(counts).flatMap(([name, count]) => (count ? [[undefined, `${count} ${name}`]] : [])),
      ...open.map(({ id, fault, url }) => [id, `an open exchange (${fault}, ${url})`]),
      ...readdirSync(world.folder).map((name) => [Number(/\d+/.exec(name)), `the file ${name}`]),
    ];
  }

  async function checkNothingIsLeft() {
    const deadline = performance.now() + patience;
    let left;
    while ((left = await leftovers()).length > 0 && performance.now() < deadline) await delay(50);
    for (const [id, what] of left) report(id, `left behind: ${what}`);
  }

  /** A flight that was left in the cache would be joined by these calls, which have no timeout. */
  async function checkCacheRecovers() {
    await ask(true);
    for (const adapter of Object.keys(ADAPTERS)) {
      for (let shared = 0; shared < SHARED_RESOURCES; shared++) {
        const resource = sharedResource(shared);
        const plan = { adapter, call: 'request', method: 'get', cache: true, shared, resource, pages: 1 };
        // A doomed connection or a stored 503 may spoil an attempt or two.
        const outcome = await settle({ ...plan, retry: 'idempotent' });
        if (outcome !== 'success') report(undefined, `a calm origin gave ${outcome} on ${adapter}`);
      }
    }
  }

  /** A calm origin's answers stay fresh, so only the cache's `key` keeps these users apart. */
  async function checkKeysKeepUsersApart() {
    for (const feature of ['guard', 'idempotency']) {
      for (const user of USERS) {
        const shared = SHARED_RESOURCES;
        const plan = {
          adapter: 'http',
          call: 'request',
          method: 'get',
          cache: true,
          retry: 'idempotent',
          pages: 1,
        };
        await settle({ ...plan, feature, user, shared, resource: sharedResource(shared, user) });
      }
    }
  }

  /** The servers stay up until this process ends, so they close no connection for it. */
  async function finish() {
    await checkCacheRecovers();
    await checkKeysKeepUsersApart();
    const { faults } = await ask(true);
    servers.unref();
    setTimeout(() => {
      report(undefined, `the process did not exit: ${process.getActiveResourcesInfo()}`);
      process.exit(1);
    }, patience).unref();
    // This never settles if anything still counts as running.
    await world.closeAll();
    return { serverCrashes: servers.crashes(), outcomes, successes, faults };
  }

  return { run, checkNothingIsLeft, finish };
}
