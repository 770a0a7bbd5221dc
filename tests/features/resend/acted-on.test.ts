import { Readable } from 'node:stream';
import axios from 'axios';
import rezo, { Rezo } from 'rezo';
import { defineFeature, resend } from 'rezo/features';
import { describe, expect, it } from 'vitest';
import { failureOf } from '../../support/failure';
import { serve } from '../../support/server';
import { serveFor, wires } from '../../support/wires';
import { script } from './senders';

/** `/order` redirects to `/receipt`, which fails once. */
async function shop(adapter: string, redirect: number, failure: number | 'reset') {
  const seen: string[] = [];
  const tokens: unknown[] = [];
  const server = await serveFor(adapter, async (request, response) => {
    const body = Buffer.concat(await request.toArray());
    seen.push(`${request.method} ${request.url} ${body}`.trim());
    tokens.push(request.headers.authorization);
    if (request.url === '/order') return void response.writeHead(redirect, { location: '/receipt' }).end();
    if (seen.length > 2) return void response.end('paid');
    if (failure !== 'reset') return void response.writeHead(failure, { 'retry-after': '0' }).end();
    response.writeHead(200, { 'content-length': 9 }).write('p', () => response.destroy(new Error('cut')));
  });
  return { url: `${server.url}/order`, seen, tokens };
}

const retry = { delay: 0, methods: ['POST', 'PUT', 'DELETE', 'GET'] };
const bearer = () => ({ token: 'old', refresh: () => 'new' });

describe.each(wires)('a request that the server has acted on, over %s', (adapter: any) => {
  it.each([
    [303, 429, { waitOnStatus: true }],
    [302, 503, { retry }],
    [301, 'reset', { retry }],
    [303, 401, { bearer: bearer(), retry, waitOnStatus: true }],
  ] as const)('is sent once when a %i leads to a %s', async (redirect, failure, config) => {
    const { url, seen } = await shop(adapter, redirect, failure);
    const response = await rezo.post(url, Readable.from(['tea']), { adapter, ...config });
    expect(seen).toEqual(['POST /order tea', 'GET /receipt', 'GET /receipt']);
    expect(response).toMatchObject({ data: 'paid', attempts: 2, redirects: [{ url, status: redirect }] });
  });

  it('sends the last hop with the new token, and with the body if that hop had one', async () => {
    const { url, seen, tokens } = await shop(adapter, 302, 401);
    await rezo.put(url, 'tea', { adapter, bearer: bearer() });
    expect(seen).toEqual(['PUT /order tea', 'PUT /receipt tea', 'PUT /receipt tea']);
    expect(tokens).toEqual(['Bearer old', 'Bearer old', 'Bearer new']);
  });
});

describe('a resend after a redirect', () => {
  it('does not happen when a middleware has made two requests that the server acted on', async () => {
    const seen = [];
    const server = await serve(({ method, url }, response) => {
      seen.push(`${method} ${url}`);
      if (method === 'POST') response.writeHead(303, { location: `${url}/receipt` }).end();
      else response.writeHead(seen.length > 4 ? 200 : 503).end(url);
    });
    const policy = {
      name: 'again',
      purpose: 'again',
      isFailure: (status) => status === 503,
      decide: (_error, attempt) => (attempt < 3 ? { delay: 0 } : undefined),
    };
    const again = defineFeature({ name: 'again', layer: (config, next) => resend(policy, config, next) });
    const client = rezo.create({ baseURL: server.url, features: [again] });
    client.use(async (config, next) => {
      const calls = ['/a', '/b'].map((url) => next({ ...config, url }));
      await Promise.allSettled(calls);
      return calls[0];
    });
    const error = await failureOf(client.post('/', 'tea'));
    expect(error.suggestion).toMatch(/may have acted/);
    expect(seen.sort()).toEqual(['GET /a/receipt', 'GET /b/receipt', 'POST /a', 'POST /b']);
  });

  it.each([
    ['GET', 302],
    ['POST', 307],
  ])('starts over when a %s met a %i, as nothing was acted on', async (method, redirect) => {
    const { url, seen } = await shop('http', redirect, 503);
    await rezo({ url, method, retry });
    expect(seen).toEqual(['order', 'receipt', 'order', 'receipt'].map((path) => `${method} /${path}`));
  });

  it('holds across layers, and keeps credentials from another origin', async () => {
    const other = await script(429, 503, 429, 200);
    const home = await script([303, { location: other.url }]);
    await rezo.post(home.url, 'tea', { retry, waitOnStatus: true, defaultWaitTime: 0, bearer: bearer() });
    expect(home.requests).toHaveLength(1);
    expect(other.requests.map(({ headers }) => headers.authorization)).toEqual(Array(4).fill(undefined));
  });

  it.each(['upload', 'stream', 'fetch'])('holds for %s()', async (name) => {
    const { url, seen } = await shop('http', 303, 429);
    const client = new Rezo({ waitOnStatus: true });
    if (name === 'upload') await client.upload(url, 'tea');
    if (name === 'stream') for await (const _ of client.stream(url, { method: 'POST', data: 'tea' }));
    if (name === 'fetch') await (await client.fetch(url, { method: 'POST', body: 'tea' })).text();
    expect(seen).toEqual(['POST /order tea', 'GET /receipt', 'GET /receipt']);
  });

  it('holds when events() reconnects', async () => {
    const type = { 'content-type': 'text/event-stream' };
    const server = await script(
      [303, { location: '/job' }],
      [200, type, 'retry: 0\nid: 1\ndata: a\n\n'],
      204,
    );
    for await (const _ of rezo.events(server.url, { method: 'POST', data: 'go', reconnect: true }));
    expect(server.requests.map(({ method, headers }) => [method, headers['last-event-id']])).toEqual([
      ['POST', undefined],
      ['GET', undefined],
      ['GET', '1'],
    ]);
  });

  it.each([
    ["axios's adapter", { adapter: (config) => axios.getAdapter('http')(config) }],
    [
      "the program's fetch",
      { adapter: 'fetch', env: { fetch: (input, init) => fetch(input, { ...init, redirect: 'follow' }) } },
    ],
  ])('fails when %s followed the redirect unseen', async (_name, config: any) => {
    const { url, seen } = await shop('http', 303, 429);
    const error = await failureOf(rezo.post(url, 'tea', { ...config, waitOnStatus: true }));
    expect(error.response.status).toBe(429);
    expect(seen).toEqual(['POST /order tea', 'GET /receipt']);
  });

  it("holds under fetch's redirect: 'follow', because rezo follows", async () => {
    const { url, seen } = await shop('http', 303, 429);
    const fetchOptions = { redirect: 'follow' };
    const { data } = await rezo.post(url, 'tea', { adapter: 'fetch', fetchOptions, waitOnStatus: true });
    expect(data).toBe('paid');
    expect(seen).toEqual(['POST /order tea', 'GET /receipt', 'GET /receipt']);
  });

  it('leaves alone a call that a callback makes from a copy of the config', async () => {
    const server = await script([303, { location: '/receipt' }], 503, 200, 503, 200);
    const onRetry = ({ config }) => rezo({ ...config, url: `${server.url}/log`, retry: false });
    await rezo.post(`${server.url}/order`, 'tea', { retry: { ...retry, onRetry } });
    expect(server.requests.map(({ url }) => url).join(' ')).toBe(
      '/order /receipt /log /receipt /log /receipt',
    );
  });

  it("does not mistake a middleware's second request for a resend", async () => {
    const server = await serve(({ method }, response) =>
      response.writeHead(method === 'POST' ? 303 : 200, { location: '/done' }).end(),
    );
    const client = new Rezo({ retry });
    client.use(async (config, next) => (await next(config), next(config)));
    await client.post(server.url);
    expect(server.requests.map(({ method }) => method)).toEqual(['POST', 'GET', 'POST', 'GET']);
  });
});

it("does not resend a POST because a hook's own request was refused", async () => {
  const [orders, audit] = [await script(201), await script([429, { 'retry-after': '0' }])];
  const hooks = { afterResponse: [async () => void (await rezo.get(audit.url))] };
  await failureOf(rezo.post(orders.url, 'tea', { waitOnStatus: true, hooks }));
  expect(orders.requests).toHaveLength(1);
});
