import { text } from 'node:stream/consumers';
import rezo from 'rezo';
import core from 'rezo/core';
import {
  cache,
  defineFeature,
  extend,
  guard,
  idempotency,
  isFinal,
  resend,
  retry,
  timeouts,
} from 'rezo/features';
import { describe, expect, test } from 'vitest';
import { adapters } from '../../support/adapters';
import { failureOf } from '../../support/failure';
import { serve } from '../../support/server';
import { stubAdapter } from '../../support/stub';
import { serveFor, wires } from '../../support/wires';
import { script } from '../resend/senders';

const own = (definition: object) => defineFeature({ name: 'own', ...definition });

describe.each([
  ['rezo', rezo],
  ['rezo/core', core],
])('a feature on %s', (_name, base: any) => {
  const make = (definition: object, config = {}, ...others: unknown[]) =>
    base.create({ ...config, features: [own(definition), ...others] });

  test('checks, merges and defaults its options', async () => {
    const options = {
      tags: { takes: 'a list', accepts: Array.isArray, merge: (first, more) => [first ?? [], more].flat() },
    };
    const adapter = stubAdapter();
    const client = make({ options, defaults: { tags: ['a'] } }, { adapter, tags: ['b'] });
    expect((await client.get('/', { tags: ['c'] })).config.tags).toEqual(['a', 'b', 'c']);
    const error = await failureOf(
      make({ options: { tags: { takes: 'a list', accepts: Array.isArray } } }, { adapter }).get('/', {
        tags: 1,
      }),
    );
    expect([error.message, adapter.configs.length]).toEqual(['tags must be a list, not 1', 1]);
    expect(() => own({ options, defaults: { tags: 1 } })).toThrow('tags must be a list');
  });

  test('has a state for each client, which its steps and members share', async () => {
    const definition = {
      setUp: ({ parent, origin }) => (origin === 'extend' && parent) || { calls: 0 },
      layer: (config, next, { shared }) => ((shared.calls += 1), next(config)),
      members: (shared) => ({
        get calls() {
          return shared.calls;
        },
        ping() {
          return this.request({ url: '/ping' });
        },
      }),
    };
    const client = make(definition, { adapter: stubAdapter() }, extend());
    const [created, extended] = [client.create(), client.extend({})];
    for (const each of [client, created, extended]) await each.ping();
    expect([client.calls, created.calls, extended.calls, base.create().calls]).toEqual([2, 1, 2, undefined]);
  });

  test.each(['http', 'own'])('computes extras for its client alone, on the %s adapter', async (name) => {
    const { url } = await script(200, 404);
    const adapter = name === 'own' ? stubAdapter() : name;
    const extras = {
      response: { twice: ({ status }) => status * 2 },
      error: { label: ({ code }) => `#${code}` },
    };
    const client = make({ extras }, { adapter });
    expect((await client.get(url)).twice).toBe(400);
    expect((await failureOf(client.get(url, { signal: AbortSignal.abort() }))).label).toBe('#ERR_CANCELED');
    expect((await base.get(url, { adapter, validateStatus: null })).twice).toBeUndefined();
  });

  test('runs its parts in order, and no step where `when` is falsy', async () => {
    const server = await script(200);
    const log = [];
    const steps = ['call', 'layer', 'attempt', 'hop', 'sign', 'wire'];
    const client = make({
      ...Object.fromEntries(steps.map((step) => [step, (_input, next) => (log.push(step), next())])),
      prepare: (_config, _shared, request) => void log.push(`prepare ${request.isOn}`),
      configure: (config) => void (config.params = { a: 1 }),
      when: (config) => config.isOn,
    });
    client.interceptors.request.use((config) => (log.push('interceptor'), config));
    await client.get(server.url, { isOn: true });
    await client.get(server.url, { isOn: false });
    expect(log).toEqual(['prepare true', 'interceptor', ...steps, 'prepare false', 'interceptor']);
    expect(server.requests.map(({ url }) => url)).toEqual(['/?a=1', '/?a=1']);
  });

  test('sees the data untransformed in `call`, and each try in `attempt`', async () => {
    const { url } = await script(503, 200);
    const log = [];
    const definition = {
      async call(config, next, { state }) {
        state.sent = config.data;
        const response = await next(config);
        log.push(response.data);
        return response;
      },
      attempt(config, next, { state, attempt, attempts }) {
        log.push([state.sent, config.data, attempt.number, attempts[0].response?.status]);
        return next(config);
      },
    };
    const transformResponse = (data) => JSON.parse(data).reply;
    await make(definition, { transformResponse }, retry({ delay: 0 })).put(url, { a: 1 });
    expect(log).toEqual([[{ a: 1 }, '{"a":1}', 1, undefined], [{ a: 1 }, '{"a":1}', 2, 503], 2]);
  });

  test('knows the address, the adapter, the interceptors, and whether it may repeat the request', async () => {
    const { url } = await script(200);
    const log = [];
    const layer = (config, next, { address, adapter, isIdempotent, interceptors }) => {
      log.push([address, adapter, isIdempotent, interceptors.response.handlers.length]);
      return next(config);
    };
    const client = make({ layer }, { baseURL: url });
    await client.post('/a', 'b', { params: { b: 1 } });
    await client.create({ features: [idempotency()] }).post('/a');
    client.interceptors.response.use((response) => response);
    await client.put('/a', 'b', { adapter: stubAdapter() });
    expect(log).toEqual([
      [`${url}/a`, 'built-in', false, 0],
      [`${url}/a`, 'built-in', true, 0],
      [`${url}/a`, 'own', true, 1],
    ]);
  });

  test('gets a POST retried by `idempotencyHeader` or by progress', async () => {
    const server = await script(503, 503, 503, 200);
    const definition = {
      layer(config, next, call) {
        config.headers.set((call.idempotencyHeader = 'X-Key'), 'k');
        return next(config);
      },
      attempt: (config, next, { attempt }) => ((attempt.madeProgress = true), next(config)),
    };
    expect((await make(definition, {}, retry({ limit: 1, delay: 0 })).post(server.url)).attempts).toBe(4);
  });

  test('has `earlier` and `resends` when a failed config is sent again', async () => {
    const { url } = await script(503, 200);
    const log = [];
    const layer = (config, next, { state, earlier, resends }) => {
      log.push([earlier?.number, resends.count++]);
      state.number = log.length;
      return next(config);
    };
    const client = make({ layer });
    await client((await failureOf(client.get(url))).config);
    await client.get(url);
    expect(log).toEqual([
      [undefined, 0],
      [1, 1],
      [undefined, 0],
    ]);
  });

  test('has a signal for cancellation and the total timeout', async () => {
    const layer = (_config, _next, { signal }) =>
      new Promise((_resolve, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
    const client = make({ layer }, { adapter: stubAdapter() }, timeouts());
    const canceled = await failureOf(client.get('/', { signal: AbortSignal.timeout(10) }));
    const late = await failureOf(client.get('/', { timeouts: { total: 10 } }));
    expect([canceled.code, late.phase, isFinal(canceled), isFinal(late)]).toEqual([
      'ERR_CANCELED',
      'total',
      true,
      true,
    ]);
  });

  test('does no work before sending, and runs no wire step, for a cache hit', async () => {
    const { url } = await script([200, { 'cache-control': 'max-age=60' }]);
    const log = [];
    const definition = {
      async attempt(config, next, call) {
        call.onEnd(({ delivery }) => log.push(delivery));
        await call.beforeSending(async () => void log.push('work'));
        return next(config);
      },
      wire: (request, next) => (log.push('wire'), next(request)),
    };
    const client = make(definition, {}, cache());
    await client.get(url);
    await client.get(url);
    expect(log).toEqual(['work', 'wire', 'answered', 'cached']);
  });

  test('does that work when it swaps the adapter, too', async () => {
    const log = [];
    async function attempt(config, next, call) {
      await call.beforeSending(() => void log.push('work'));
      return next({ ...config, adapter: stubAdapter() });
    }
    await make({ attempt }, {}, cache()).get('http://127.0.0.1/');
    expect(log).toEqual(['work']);
  });

  test('runs `wire` around an own adapter, where it can change only the headers', async () => {
    const adapter = stubAdapter();
    const get = (wire) => make({ wire }, { adapter }).get('http://127.0.0.1/a');
    await get((request, next) => next({ ...request, headers: { 'X-Url': request.url } }));
    for (const wire of [() => ({ status: 200 }), (request, next) => next({ ...request, method: 'PUT' })])
      expect((await failureOf(get(wire))).code).toBe('ERR_NOT_SUPPORT');
    expect(adapter.configs.map(({ headers }) => headers.toJSON())).toEqual([
      { 'X-Url': 'http://127.0.0.1/a' },
    ]);
  });

  test('hears of one sent exchange through an adapter that wraps a built-in one', async () => {
    const { url } = await script(200);
    const log = [];
    const wire = (request, next, call) => (call.onEnd(({ delivery }) => log.push(delivery)), next(request));
    await make({ wire }, { adapter: (config) => base.getAdapter('http')(config) }).get(url);
    expect(log).toEqual(['unsent', 'answered']);
  });

  test('sends again with `resend`', async () => {
    const server = await script(202, 202, 200);
    const policy = {
      name: 'poll',
      purpose: 'for a poll',
      isFailure: (status) => status === 202,
      decide: (_error, _attempt, record) => (record.delivery === 'answered' ? { delay: 0 } : undefined),
    };
    const client = make({ layer: (config, next) => resend(policy, config, next) });
    expect((await client.post(server.url, new Blob(['job']).stream())).data).toEqual({ reply: 3 });
    expect(server.requests.map(({ body }) => String(body))).toEqual(['job', 'job', 'job']);
  });

  test('runs beside the built-in whose name it has', async () => {
    const server = await script(200);
    let calls = 0;
    const namesake = defineFeature({ name: 'guard', layer: (config, next) => ((calls += 1), next(config)) });
    for (const features of [
      [guard(), namesake],
      [namesake, guard()],
    ])
      expect((await failureOf(base.create({ features }).get(server.url))).code).toBe('ERR_ADDRESS_BLOCKED');
    expect([calls, server.requests.length]).toEqual([2, 0]);
  });

  test("is not what a function of the program's own under `features` is taken for", async () => {
    const features = () => ['beta'];
    expect((await base.create({ features, adapter: stubAdapter() }).get('/')).config.features).toBe(features);
  });

  test.each([[guard], [[guard]]])('is refused if its function was not called (%#)', async (features) => {
    const adapter = stubAdapter();
    const error = await failureOf(base.create({ features, adapter }).get('/'));
    expect([error.code, adapter.configs]).toEqual(['ERR_BAD_OPTION_VALUE', []]);
  });
});

test.each(wires)('each step hears once of the end, after a streamed body, on %s', async (adapter) => {
  let finish;
  const { url } = await serveFor(adapter, (_request, response) => {
    response.write('a');
    finish = () => response.end('b');
  });
  const [ends, phases] = [[], []];
  const steps = ['call', 'layer', 'attempt', 'hop', 'wire'];
  const step = (name) => (input, next, call) => {
    call.onEnd(({ delivery, error }) => ends.push(`${name} ${delivery} ${error}`));
    if (name === 'wire') call.onPhase((phase) => phases.push(phase));
    return next(input);
  };
  const features = [own(Object.fromEntries(steps.map((name) => [name, step(name)])))];
  const { data } = await rezo.create({ adapter, features }).get(url, { responseType: 'stream' });
  expect(ends).toEqual([]);
  finish();
  expect(await text(data)).toBe('ab');
  expect(ends.sort()).toEqual(steps.map((name) => `${name} answered undefined`).sort());
  expect([...new Set(phases)]).toEqual(['connect', 'response', 'body']);
});

test("`advice` completes the error's suggestion", async () => {
  const { url } = await serve((_request, response) => response.writeHead(503).end());
  const layer = (config, next, call) => ((call.advice = 'raise poll.limit'), next(config));
  const client = rezo.create({ features: [own({ layer })] });
  expect((await failureOf(client.get(url))).suggestion).toContain('raise poll.limit');
});

test.each([
  [{ options: { a: { accept: () => true } } }, 'feature.options.a.accept'],
  [{ options: { a: { accepts: () => true } } }, 'feature.options.a.takes'],
  [{ extras: { responses: {} } }, 'feature.extras.responses'],
  [{ members: 'a' }, 'feature.members'],
])('the definition %j is refused', (definition, name) => {
  expect(() => own(definition)).toThrow(name);
});

test.each(adapters)(
  'timeout still runs after a hop step has read a reply and sent again, on %s',
  async (adapter) => {
    let requests = 0;
    const server = await serve(
      (_request, response) => ++requests === 1 && response.writeHead(401).end('who?'),
    );
    const again = defineFeature({
      name: 'again',
      async hop(request, next) {
        for await (const chunk of (await next(request)).body) expect(chunk).toHaveLength(4);
        return next(request);
      },
    });
    const client = rezo.create({ adapter, features: [again], timeout: 300 });

    await expect(client.get(server.url)).rejects.toMatchObject({ isTimeout: true });
    expect(requests).toBe(2);
  },
);
