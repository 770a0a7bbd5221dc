import { writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import rezo, { RezoQueue } from 'rezo';
import { fileCache } from 'rezo/disk';
import { mock } from 'rezo/testing';
import { serveFor } from '../support/wires';
import { PAYLOAD } from './bodies';
import { REFUSALS } from './endings';
import { AUTH_FLOWS, PRODUCTION } from './production';

/** One way to use a feature. Every part is optional. `run` is the case as it runs: see run.ts. */
export interface Variant {
  /** Options for the client. */
  options?(run): object;
  /** Entries for its `features`. */
  features?(run): unknown[] | Promise<unknown[]>;
  /** The origin speaks TLS. */
  isSecure?: boolean;
  /** Anything else that the client needs. */
  setUp?(client, run): unknown;
  /** Sees each request at the origin, before it is answered. */
  inspect?(exchange, run): void;
  /** A refusal that only this feature gets past. The origin has not acted on a request that it refuses. */
  obstacle?(exchange, run): { status: number; headers?: object } | false;
  /** The origin redirects each request, before its obstacles unless `isLate`. */
  redirect?: { status: number; isLate?: boolean };
  /** The program has asked for these writes to be sent again if they fail. */
  repeats?: string[];
  /** These too, if `retry` is on. */
  repeatsUnderRetry?: string[];
  /** How many calls start together on the client. */
  calls?: number;
  /** How many times each call is made. */
  rounds?: number;
  /** Runs once the calls have settled. */
  check?(run): unknown;
}

const retrying = (methods?: string[], budget?: object): Variant => ({
  options: () => ({ retry: { limit: 2, delay: 0, methods, budget } }),
  // The answer is fresh for a minute, yet a retry must reach the server.
  obstacle: ({ once }, { plan }) =>
    (methods || plan.verb !== 'POST' || plan.idempotency === 'on') &&
    once('retry') && { status: 503, headers: { 'cache-control': 'max-age=60' } },
  repeats: methods ?? ['PUT'],
});

/** Each refusal and redirect renews the call's cookie, and the next request must have that one alone. */
const cookies = ({ saved = undefined, header = undefined, ...variant }): Variant => ({
  ...variant,
  inspect({ call, page, headers, response, isAnswer }) {
    const name = `sid${call.index}`;
    const sent = (headers.cookie ?? '').split('; ').filter((pair) => pair.startsWith(`${name}=`));
    // Each page of each round is a call, and has the program's own header until that cookie is renewed.
    const current = `${call.round} ${page}`;
    const values = [call.renewedIn !== current && header, call.cookie ?? saved].filter(Boolean);
    const expected = values.map((value) => `${name}=${value}`);
    if (!isDeepStrictEqual(sent, expected)) call.report(`the cookies were [${sent}], not [${expected}]`);
    if (isAnswer) return;
    Object.assign(call, { cookie: `v${call.requests}`, renewedIn: current });
    response.setHeader('set-cookie', `${name}=${call.cookie}; Path=/`);
  },
});

/** Callbacks must see the body of a refusal as `request` gives it. */
function watchingHooks({ report }) {
  const see = (name) => (seen) => {
    const { status, data } = seen.response ?? seen;
    if (status in REFUSALS && !isDeepStrictEqual(data, REFUSALS[status].data))
      report(
        `${name} saw the body of a ${status} as ${typeof data === 'string' ? data : data?.constructor?.name}`,
      );
  };
  return Object.fromEntries(
    ['beforeRetry', 'onRateLimitWait', 'beforeError'].map((name) => [name, [see(name)]]),
  );
}

function lengtheningHooks() {
  const attempts = new Map();
  const lengthen = (config) => {
    const attempt = (attempts.get(config.url) ?? 0) + 1;
    attempts.set(config.url, attempt);
    if (attempt === 1 || config.data == null) return;
    config.data = PAYLOAD.repeat(attempt);
    config.headers.set({ 'Content-Type': 'text/plain', 'X-Copies': attempt }, true);
  };
  return { beforeRequest: [lengthen] };
}

const caching = (cacheOf): Variant => ({
  options: (run) => ({ cache: cacheOf(run) }),
  rounds: 2,
  check({ plan, method, ending, calls, report }) {
    // A renewed cookie is another credential, and so another entry.
    if (plan.verb !== 'GET' || plan.jar !== 'off' || method.skipsCache || ending.failure) return;
    if (calls.some(({ answers }) => answers > 0)) report('a fresh response was fetched again');
  },
});

const unwrapping = (unwrap): Variant => ({ setUp: (client) => client.interceptors.response.use(unwrap) });

/** The call starts before the event loop can tell the client, as in a process that was frozen. */
async function closeIdleConnection(_client, run) {
  const { adapter } = run.plan;
  const server = await serveFor(
    adapter,
    (request, response) => {
      if (request.url !== '/') return run.receive(request, response);
      response.end();
    },
    { tls: run.isSecure },
  );
  run.origin = server.url;
  const { tls, localAddress } = run.options;
  await rezo.get(server.url, { adapter, tls, localAddress });
  // Only a connection that has been idle for half a second is checked.
  await setTimeout(520);
  server.dropConnections();
}

/** To add a feature, add a row. It is then tried off, and in each of its variants, with everything else. */
export const FEATURES: Record<string, Record<string, Variant>> = {
  retry: {
    idempotent: retrying(),
    'any method': retrying(['GET', 'PUT', 'POST']),
    'within a budget': retrying(undefined, { min: 100 }),
  },
  waits: {
    on: {
      options: () => ({ waitOnStatus: true }),
      obstacle: ({ once }) => once('wait') && { status: 429, headers: { 'retry-after': '0' } },
    },
  },
  auth: {
    ...AUTH_FLOWS,
    bearer: {
      options: () => ({ bearer: { token: 'stale', refresh: async () => 'fresh' } }),
      obstacle: ({ headers }) => headers.authorization !== 'Bearer fresh' && { status: 401 },
    },
    'bearer with its own test': {
      options: () => ({
        bearer: {
          token: 'Bearer stale',
          refresh: async () => 'fresh',
          shouldRefresh: ({ data }) => isDeepStrictEqual(data, REFUSALS[401].data),
        },
      }),
      obstacle: ({ headers }) => headers.authorization !== 'Bearer fresh' && { status: 401 },
    },
  },
  cache: {
    on: caching(() => true),
    'on disk': caching(({ file }) => ({ store: fileCache(`${file}-cache`) })),
    'with POST and tags, in a store': caching(() => ({
      store: new Map(),
      methods: ['GET', 'POST'],
      maxAge: 60_000,
      staleIfError: true,
      tags: ['all'],
      key: ({ headers }) => `${headers.cookie}`,
    })),
  },
  queue: {
    on: {
      options: () => ({ queue: new RezoQueue({ concurrency: 1 }) }),
      check: ({ options }) => options.queue.onIdle(),
    },
    'with keys and held streams': {
      options: () => ({
        queue: new RezoQueue({ key: (config) => config.method, perKey: 1, holdStreams: true }),
      }),
      check: ({ options }) => options.queue.onIdle(),
    },
    adaptive: {
      options: () => ({ queue: new RezoQueue({ adaptive: true }) }),
      inspect: ({ call, response }) => response.setHeader('ratelimit', `"all";r=${500 - call.requests};t=60`),
      check: ({ options }) => options.queue.onIdle(),
    },
  },
  jar: {
    on: cookies({ options: () => ({ jar: true }) }),
    'under a Cookie header': cookies({
      options: () => ({ jar: true, headers: { Cookie: 'sid0=old; sid1=old' } }),
      header: 'old',
    }),
    'loaded from a file': cookies({
      setUp(client, { file }) {
        writeFileSync(
          file,
          [0, 1].map((index) => `127.0.0.1\tFALSE\t/\tFALSE\t0\tsid${index}\tsaved\n`).join(''),
        );
        return client.jar.load(file);
      },
      saved: 'saved',
    }),
  },
  hooks: {
    watching: { options: (run) => ({ hooks: watchingHooks(run) }) },
    'lengthening the body': { options: () => ({ hooks: lengtheningHooks() }) },
  },
  interceptor: {
    'giving data': unwrapping((response) => response.data),
    'giving data and status': unwrapping(async ({ data, status }) => ({ data, status })),
  },
  redirects: {
    303: { redirect: { status: 303 } },
    307: { redirect: { status: 307 } },
    '303 after the obstacles': { redirect: { status: 303, isLate: true } },
  },
  ...PRODUCTION,
  mock: { 'passing all through': { features: () => [mock().any(/./, { passThrough: true })] } },
  close: {
    'of a child at each request, and then of the client': {
      setUp: (client, run) => void (run.closable = client),
      inspect: ({ call }) => void call.run.closable.extend().close({ timeout: 0 }),
      // This never settles if anything still counts as running.
      check: ({ closable }) => closable.close({ timeout: Infinity }),
    },
  },
  company: { 'a twin call': { calls: 2 } },
  // Last, so that no other set-up lets the event loop turn.
  pool: { 'closed while idle': { setUp: closeIdleConnection } },
};
