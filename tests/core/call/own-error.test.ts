import { Readable } from 'node:stream';
import axios from 'axios';
import rezo, { Rezo } from 'rezo';
import core from 'rezo/core';
import { breaker, defineFeature } from 'rezo/features';
import { describe, expect, it, vi } from 'vitest';
import { script } from '../../features/resend/senders';
import { failureOf } from '../../support/failure';
import { closedPort, serve } from '../../support/server';
import { serveFor, wires } from '../../support/wires';

/** The error of a GET, whose server answers 200 from then on. */
async function otherFailure(status = 503, client: any = rezo) {
  const server = await script([status, { 'retry-after': '60' }], 200);
  return { server, other: await failureOf(client.get(server.url)) };
}

function failing(error: Error): Readable {
  return Readable.from(
    (async function* () {
      yield Buffer.from('start');
      throw error;
    })(),
  );
}

const throwing = (error) => () => {
  throw error;
};

function expectOwn(error, other, url: string, status?: number): void {
  expect(error.cause).toBe(other);
  expect([error.config.url, error.status, error.response?.status]).toEqual([url, status, status]);
  expect(error.isRetryable).toBe(false);
}

const bodies = {
  'a Node stream': (error) => failing(error),
  'a web stream': (error) => new ReadableStream({ pull: (controller) => controller.error(error) }),
  'a part of a form': (error) => rezo.toFormData({ file: failing(error) }),
};

describe.each(wires)("another request's error, over %s", (adapter: any) => {
  const sink = () =>
    serveFor(adapter, (request, response) =>
      request
        .on('error', () => {})
        .on('end', () => response.end())
        .resume(),
    );

  it.each(Object.keys(bodies))('is the cause when it fails %s', async (name) => {
    const [{ url }, { server, other }] = [await sink(), await otherFailure()];
    const { config, request, response } = other;
    const client = rezo.create({ adapter });
    let resends = 0;
    client.interceptors.response.use(null, (error) =>
      resends++ ? Promise.reject(error) : client(error.config),
    );
    const error = await failureOf(client.put(url, bodies[name](other)));
    expect([error.config.method, error.config.url, error.response]).toEqual(['put', url, undefined]);
    expect(server.requests).toHaveLength(1);
    expect(other.config === config && other.request === request && other.response === response).toBe(true);
    expectOwn(await failureOf(rezo.put(url, bodies[name](other), { adapter })), other, url);
  });

  it('is the cause when a lookup fails with it', async () => {
    const [{ port }, { other }] = [await sink(), await otherFailure()];
    const { request } = other;
    const url = `http://localhost:${port}/`;
    const lookup = async () => Promise.reject(other);
    expectOwn(await failureOf(rezo.get(url, { adapter, lookup })), other, url);
    expect(other.request === request).toBe(true);
  });
});

const roads: Record<string, (fail: () => Promise<never>) => object> = {
  'a token function': (fail) => ({ bearer: { token: fail, refresh: () => expect.unreachable() } }),
  'a beforeRequest hook': (fail) => ({ hooks: { beforeRequest: [fail] } }),
  'a layer': (fail) => ({ features: [defineFeature({ name: 'a', layer: fail })] }),
  'a hop': (fail) => ({ features: [defineFeature({ name: 'a', hop: fail })] }),
  'a signer': (fail) => ({ features: [defineFeature({ name: 'a', sign: fail })] }),
  'a protocol': (fail) => ({ protocols: { 'http:': fail } }),
  'a protocol behind the cache': (fail) => ({ cache: true, protocols: { 'http:': fail } }),
  'a queue': (fail) => ({ queue: { acquire: fail, pauseHost: () => expect.unreachable() } }),
};

describe("another request's error", () => {
  it.each(Object.keys(roads).flatMap((road) => [401, 429, 503].map((status) => [road, status] as const)))(
    'is not acted on when %s fails with its %i',
    async (road, status) => {
      const [server, { other }] = [await script(200), await otherFailure(status)];
      const fail = vi.fn(async () => Promise.reject(other));
      const [refresh, onRetry] = [vi.fn(), vi.fn()];
      const retry = { delay: 0, onRetry, condition: () => true };
      const client = rezo.create({ retry, waitOnStatus: true, bearer: { refresh }, ...roads[road](fail) });
      expectOwn(await failureOf(client.get(server.url)), other, server.url);
      expect([fail, refresh, onRetry].map(({ mock }) => mock.calls.length)).toEqual([1, 0, 0]);
    },
  );

  it.each([
    ['transformRequest', undefined],
    ['transformResponse', 200],
    ['validateStatus', 200],
  ])('is the cause when %s throws it, unlike an error that was made there', async (option, status) => {
    const [{ url }, { other }] = [await script(200), await otherFailure()];
    const made = Object.assign(new Error('refused'), { response: { status: 418, headers: {} } });
    for (const client of [rezo, core]) {
      const failWith = (error) => failureOf(client.put(url, 'a', { [option]: throwing(error) }));
      expectOwn(await failWith(other), other, url, status);
      expect(await failWith(made)).toBe(made);
    }
  });

  it.each([
    ['items', (url, other) => rezo.paginate(url, { items: () => Promise.reject(other) }).next()],
    ['next', (url, other) => rezo.paginate(url, { items: () => [], next: throwing(other) }).next()],
    ['a listener', async (url, other) => rezo.stream(url).on('headers', throwing(other))],
  ])('is the cause when %s fails with it', async (_name, call) => {
    const [{ url }, { other }] = [await script(200), await otherFailure()];
    expectOwn(await failureOf(call(url, other)), other, url, 200);
  });

  it.each([
    ['an afterResponse hook', 200, (fail) => ({ hooks: { afterResponse: [fail] } })],
    ['a schema', 200, (fail) => ({ schema: { '~standard': { validate: fail } } })],
    ['onRetry', 500, (fail) => ({ retry: { onRetry: fail } })],
    ['waitTimeSource', 429, (fail) => ({ waitOnStatus: true, waitTimeSource: fail })],
    ['a beforeError hook', 404, (fail) => ({ hooks: { beforeError: [fail] } })],
  ])('leaves the call its own response when %s fails with it', async (_name, status, configFor: any) => {
    const [server, { other }] = [await script(status), await otherFailure()];
    const error = await failureOf(
      rezo.get(server.url, { retry: 2, ...configFor(() => Promise.reject(other)) }),
    );
    expectOwn(error, other, server.url, status);
    expect(server.requests).toHaveLength(1);
  });

  it.each([
    ['a built-in adapter', 'http'],
    ["a program's own adapter", async ({ data }) => data?.toArray() ?? { status: 200, headers: {} }],
  ])('neither opens a circuit nor pauses a queue, on %s', async (_name, adapter: any) => {
    const { url } = await serve((_request, response) => response.end());
    const client = rezo.create({ adapter, queue: {}, features: [breaker({ minRequests: 1 })] });
    const refused = await failureOf(rezo.get(`http://127.0.0.1:${await closedPort()}`));
    for (const other of [(await otherFailure(429)).other, (await otherFailure()).other, refused]) {
      expectOwn(await failureOf(client.put(url, failing(other))), other, url);
      expect((await client.get(url)).status).toBe(200);
    }
  });

  it('is known on rezo/core, in upload(), and when it comes from axios or another client', async () => {
    const { url } = await serve((_request, response) => response.end());
    const { other } = await otherFailure(503, axios);
    const response = new Response(null, { status: 503 });
    for (const error of [other, Object.assign(new Error('HTTPError'), { response, status: 503 })]) {
      expectOwn(await failureOf(core.put(url, failing(error))), error, url);
      expectOwn(await failureOf(Promise.resolve(rezo.upload(url, failing(error)))), error, url);
    }
  });

  it('stays a cancellation, and is the cause of one when it is the reason', async () => {
    const [{ url }, { other }] = [await script(200), await otherFailure()];
    const cancelled = await failureOf(rezo.get(`${url}/other`, { signal: AbortSignal.abort() }));
    const error = await failureOf(rezo.put(url, failing(cancelled)));
    expect(rezo.isCancel(error)).toBe(true);
    expectOwn(error, cancelled, url);
    expectOwn(await failureOf(rezo.get(url, { signal: AbortSignal.abort(other) })), other, url);
  });

  it('gives each caller of a shared request its own config', async () => {
    const [{ url }, { other }] = [await script(200), await otherFailure()];
    const client = new Rezo({ cache: true, lookup: async () => Promise.reject(other) });
    const named = url.replace('127.0.0.1', 'localhost');
    const errors = await Promise.all([1, 2].map((mark) => failureOf(client.get(named, { mark } as any))));
    expect(errors.map(({ config }) => config.mark)).toEqual([1, 2]);
    for (const error of errors) expectOwn(error, other, named);
  });

  it('passes unchanged when an interceptor, an adapter or beforeError chooses it', async () => {
    const [{ url }, { other }] = [await script(404), await otherFailure(400)];
    const reject = () => Promise.reject(other);
    const clients = [{}, {}, { adapter: reject }, { hooks: { beforeError: [() => other] } }].map(
      (config) => new Rezo({ retry: 1, queue: {}, ...config }),
    );
    clients[0].interceptors.request.use(reject);
    clients[1].interceptors.response.use(null, reject);
    for (const client of clients) {
      client.use((config, next) => next(config));
      expect(await failureOf(client.get(url))).toBe(other);
    }
  });
});
