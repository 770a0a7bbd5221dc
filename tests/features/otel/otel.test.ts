import { once } from 'node:events';
import { Readable } from 'node:stream';
import { context, metrics, propagation, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import rezo from 'rezo';
import { awsSigV4, digest, oauth2 } from 'rezo/auth';
import core from 'rezo/core';
import { breaker, defineFeature, guard } from 'rezo/features';
import { otel } from 'rezo/otel';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { failureOf } from '../../support/failure';
import { closedPort } from '../../support/server';
import { soon } from '../../support/soon';
import { serveFor, wires } from '../../support/wires';
import { startSdk, traceparentOf } from './sdk.mjs';

const { ERROR, UNSET } = SpanStatusCode;

async function setUp(adapter, { features = [], ...options }: any = {}, client: any = rezo) {
  const requests: any[] = [];
  const server = await serveFor(adapter, (request, response) => {
    const { url, headers } = request;
    const count = requests.push({ url, headers });
    const answer = (status, fields = {}, text = 'ok') => response.writeHead(status, fields).end(text);
    request.resume();
    if (url === '/silent') return;
    if (url === '/endless') return void response.write('first');
    if (url === '/cut')
      return void response.writeHead(200, { 'content-length': 99 }).write('part', () => {
        setTimeout(() => response.destroy(), 50);
      });
    if (url === '/loop') return answer(302, { location: '/loop' });
    if (url.startsWith('/moved')) return answer(302, { location: '/flaky' });
    if (url === '/flaky') return answer(count < 3 ? 503 : 200);
    if (url === '/fresh') return answer(200, { 'cache-control': 'max-age=60' });
    if (url === '/tagged')
      return answer(headers['if-none-match'] ? 304 : 200, { etag: '"a"', 'cache-control': 'no-cache' }, '');
    if (url === '/token') return answer(200, {}, '{"access_token":"a"}');
    if (url === '/digest' && !headers.authorization)
      return answer(401, { 'www-authenticate': 'Digest realm="r", nonce="n", qop="auth"' });
    request.on('end', () => answer(Number(/^\/status\/(\d+)/.exec(url)?.[1] ?? 200)));
  });
  const sdk = startSdk();
  // The core has no http2 adapter by name.
  const wire = adapter === 'http2' ? { httpVersion: 2 } : { adapter: await adapterFor(adapter, client) };
  const list = typeof features === 'function' ? features(server.url) : features;
  const api = client.create({
    baseURL: server.url,
    ...wire,
    ...options,
    features: [otel(sdk.providers), ...list],
  });
  const column = (key) => sdk.spans.map(({ attributes }) => attributes[key]);
  return { ...sdk, api, server, requests, column };
}

async function adapterFor(name, client) {
  if (client === rezo || name === 'http' || name === 'fetch') return name;
  return rezo.getAdapter(name);
}

const STATUS = 'http.response.status_code';
const RESENDS = 'http.request.resend_count';

describe.each(wires)('on %s', (adapter) => {
  test.each([
    ['rezo', rezo],
    ['rezo/core', core],
  ])('%s records a span and a duration, and sends traceparent', async (_name, client) => {
    const { api, server, requests, spans, within, durations } = await setUp(adapter, {}, client);
    const parent = await within('job', async (span) => (await api.get('/users?page=2'), span));

    const shared = {
      'http.request.method': 'GET',
      'server.address': '127.0.0.1',
      'server.port': server.port,
      [STATUS]: 200,
    };
    const version = { http: '1.1', http2: '2' }[adapter];
    const protocol = version && { 'network.protocol.version': version };
    const peer = version && { 'network.peer.address': '127.0.0.1', 'network.peer.port': server.port };
    expect(spans).toHaveLength(1);
    expect(spans[0]).toMatchObject({ name: 'GET', kind: SpanKind.CLIENT, status: { code: UNSET } });
    expect(spans[0].attributes).toEqual({
      ...shared,
      ...protocol,
      ...peer,
      'url.full': `${server.url}/users?page=2`,
    });
    expect(spans[0].parentSpanContext).toEqual(parent.spanContext());
    expect(requests[0].headers.traceparent).toBe(traceparentOf(spans[0]));

    const [point, ...others] = await durations();
    expect(others).toEqual([]);
    expect(point.attributes).toEqual({ ...shared, ...protocol });
    expect(point).toMatchObject({ unit: 's', value: { count: 1 } });
    expect(point.value.buckets.boundaries).toEqual([
      0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10,
    ]);
    expect(point.value.sum).toBeCloseTo(spans[0].duration[0] + spans[0].duration[1] / 1e9, 0);
  });

  test('redirects and retries are counted together, under one parent', async () => {
    const { api, requests, spans, within, column, durations } = await setUp(adapter, {
      retry: { limit: 1, delay: 5 },
    });
    const parent = await within('job', async (span) => {
      await api.get('/moved/{id}', { pathParams: { id: 7 } });
      return span;
    });
    expect(column(STATUS)).toEqual([302, 503, 302, 200]);
    expect(column(RESENDS)).toEqual([undefined, 1, 2, 3]);
    expect(column('error.type')).toEqual([undefined, '503', undefined, undefined]);
    expect(column('url.template')).toEqual(['/moved/{id}', undefined, '/moved/{id}', undefined]);
    expect(spans.map(({ name }) => name)).toEqual(['GET /moved/{id}', 'GET', 'GET /moved/{id}', 'GET']);
    expect(spans.map(({ status }) => status.code)).toEqual([UNSET, ERROR, UNSET, UNSET]);
    expect(spans[1].status.message).toBeUndefined();
    expect(spans.map((span) => span.parentSpanContext)).toEqual(Array(4).fill(parent.spanContext()));
    expect(requests.map(({ headers }) => headers.traceparent)).toEqual(spans.map(traceparentOf));
    expect((await durations())[0]).toMatchObject({
      attributes: { 'url.template': '/moved/{id}' },
      value: { count: 2 },
    });
  });

  test.each([
    ['a timeout', '/silent', { timeout: 100 }, undefined],
    ['a body that is cut', '/cut', {}, 200],
    ['a body that stalls', '/endless', { timeout: 1500 }, 200],
    ['a body that is too large', '/users', { maxContentLength: 1 }, 200],
    ['too many redirects', '/loop', { maxRedirects: 1 }, 302],
    ['too many redirects for a stream', '/loop', { maxRedirects: 1, responseType: 'stream' }, 302],
    ['a timeout behind the cache', '/silent', { timeout: 100, cache: true }, undefined],
    ['a cut body behind the cache', '/cut', { cache: true }, 200],
  ])('%s fails the span with the code of the error', async (_name, path, options, status) => {
    const { api, spans, started, durations } = await setUp(adapter, options);
    const { code, message } = await failureOf(api.get(path));
    expect(spans).toHaveLength(started.length);
    expect(spans.at(-1).status).toEqual({ code: ERROR, message });
    expect(spans.at(-1).attributes['error.type']).toBe(code);
    expect(spans.at(-1).attributes[STATUS]).toBe(status);
    expect((await durations()).at(-1).attributes['error.type']).toBe(code);
  });

  test('a refused connection has no status', async () => {
    const { api, column } = await setUp(adapter);
    const { code } = await failureOf(api.get(`http://127.0.0.1:${await closedPort()}/`));
    expect([column('error.type'), column(STATUS)]).toEqual([[code], [undefined]]);
  });

  test('a cancellation is no error, but AbortSignal.timeout is', async () => {
    const { api, requests, spans, column } = await setUp(adapter);
    const controller = new AbortController();
    const cancelled = failureOf(api.get('/silent', { signal: controller.signal }));
    await soon(() => expect(requests).toHaveLength(1));
    controller.abort();
    await cancelled;
    await failureOf(api.get('/silent', { signal: controller.signal }));
    await failureOf(api.get('/silent', { signal: AbortSignal.timeout(200) }));
    expect(column('error.type')).toEqual([undefined, 'TimeoutError']);
    expect(spans.map(({ status }) => status.code)).toEqual([UNSET, ERROR]);
  });

  test('the span of a stream ends with the headers, and the stream still flows', async () => {
    const { api, spans, column, durations } = await setUp(adapter, { responseType: 'stream' });
    const { data } = await api.get('/endless');
    expect(column(STATUS)).toEqual([200]);
    const stream = data instanceof Readable ? data : Readable.fromWeb(data);
    expect(String((await once(stream, 'data'))[0])).toBe('first');
    await once(stream.destroy(), 'close');
    expect(spans).toHaveLength(1);
    expect(await durations()).toMatchObject([{ value: { count: 1 } }]);
  });

  test('the cache gets a span only for what it sends, and still shares a request', async () => {
    const { api, requests, started, column } = await setUp(adapter, { cache: true });
    await Promise.all([api.get('/fresh'), api.get('/fresh')]);
    expect((await api.get('/fresh')).fromCache).toBe(true);
    await api.get('/tagged');
    await api.get('/tagged');
    expect(column(STATUS)).toEqual([200, 200, 304]);
    expect(requests.map(({ headers }) => headers.traceparent)).toEqual(started.map(traceparentOf));
  });

  test('the code of an upload keeps its own context and spans', async () => {
    const { api, within, started } = await setUp(adapter);
    async function* rows() {
      for (const row of ['a', 'b']) yield within('row', () => row);
    }
    const onUploadProgress = () => within('progress', () => {});
    const job = await within('job', async (span) => {
      await api.post('/users', Readable.from(rows()), { onUploadProgress });
      return span;
    });
    const named = (name) =>
      started.filter((span) => span.name === name).map((span) => span.parentSpanContext);
    expect(named('row')).toEqual([job.spanContext(), job.spanContext()]);
    expect(named('progress')[0]).toEqual(job.spanContext());
  });

  test('it works with awsSigV4, guard and breaker, and what they refuse has no span', async () => {
    const credentials = { accessKeyId: 'id', secretAccessKey: 'key' };
    const features = [
      awsSigV4({ region: 'eu-west-1', service: 's3', credentials }),
      guard({ allow: ['127.0.0.1'] }),
      breaker({ minRequests: 2 }),
    ];
    const { api, server, requests, started, column } = await setUp(adapter, { features });
    await api.put('/users', 'text');
    await failureOf(api.get('/status/500'));
    expect((await failureOf(api.get('/users'))).code).toBe('ERR_CIRCUIT_OPEN');
    const closed = api.create({ features: [guard()] });
    expect((await failureOf(closed.get(server.url))).code).toBe('ERR_ADDRESS_BLOCKED');
    expect(column(STATUS)).toEqual([200, 500]);
    expect(requests.map(({ headers }) => headers.traceparent)).toEqual(started.map(traceparentOf));
    expect(requests[0].headers.authorization).toMatch(/^AWS4-HMAC-SHA256 (?!.*traceparent)/);
  });
});

describe('whatever the adapter', () => {
  const [adapter] = wires;

  test('each queued call keeps its own parent, or its lack of one', async () => {
    const { api, spans, within } = await setUp(adapter, { queue: { concurrency: 1 } });
    const inJob = (name) => within(name, async (span) => (await api.get('/users'), span.spanContext()));
    const parents = await Promise.all([
      inJob('a'),
      inJob('b'),
      api.get('/users').then(() => undefined),
      inJob('c'),
    ]);
    expect(spans.map((span) => span.parentSpanContext)).toEqual(parents);
  });

  test("a span from the program's own layer is the parent", async () => {
    const { api, spans, started, within } = await setUp(adapter);
    const layer = (config, next) => within('call', () => next(config));
    await within('job', () =>
      api.create({ features: [defineFeature({ name: 'call', layer })] }).get('/users'),
    );
    expect(spans[0].parentSpanContext).toEqual(started[1].spanContext());
  });

  test('a Digest challenge is a resend, and a token request is not', async () => {
    const first = await setUp(adapter, { features: [digest({ username: 'a', password: 'b' })] });
    await first.api.get('/digest');
    expect([first.column(STATUS), first.column(RESENDS)]).toEqual([
      [401, 200],
      [undefined, 1],
    ]);

    const features = (url) => [oauth2({ tokenUrl: `${url}/token`, clientId: 'a', clientSecret: 'b' })];
    const second = await setUp(adapter, { features });
    await second.api.get('/users');
    expect(second.column('http.request.method')).toEqual(['POST', 'GET']);
    expect(second.column(RESENDS)).toEqual([undefined, undefined]);
  });

  test('credentials stay out of url.full', async () => {
    const { api, server, column } = await setUp(adapter, { redact: ['pin'] });
    const query = 'AWSAccessKeyId=s&Signature=s&sig=s&X-Goog-Signature=s&X-Amz-Credential=s&pin=s&page=2';
    await api.get(`http://ada:s@127.0.0.1:${server.port}/users?${query}`);
    expect(column('url.full')).toEqual([`${server.url}/users?${query.replaceAll('=s', '=REDACTED')}`]);
  });

  test('a secret in a path, a header, a body or a message is in no span and no metric', async () => {
    const { api, server, spans, column, durations } = await setUp(adapter, { redact: ['pin'] });
    const pathParams = { token: '1:hush/hush', pin: 'hush2', id: 7, unusedSecret: '\ud800' };
    const url = '/bot{token}/{pin}/{id}?api_key=hush';
    await api.post(url, { password: 'hush' }, { pathParams, headers: { Authorization: 'Bearer hush' } });
    const own = (config) => Promise.reject(new Error(`No answer from ${api.getUri(config)} today`));
    await failureOf(api.get(url, { pathParams, adapter: own }));

    const redacted = `${server.url}/REDACTED/REDACTED/7?api_key=REDACTED`;
    expect(column('url.full')).toEqual([redacted, redacted]);
    expect(spans[0].name).toBe('POST /bot{token}/{pin}/{id}');
    expect(spans[1].status.message).toBe(`No answer from ${redacted} today`);
    const recorded = spans.map(({ name, attributes, status, events }) => [name, attributes, status, events]);
    expect(JSON.stringify([recorded, await durations()])).not.toContain('hush');
  });

  test('a method that is not known is _OTHER, unless the environment lists it', async () => {
    const usual = await setUp(adapter);
    await usual.api.request({ method: 'propfind' });
    expect(usual.spans[0]).toMatchObject({
      name: 'HTTP',
      attributes: { 'http.request.method': '_OTHER', 'http.request.method_original': 'PROPFIND' },
    });
    vi.stubEnv('OTEL_INSTRUMENTATION_HTTP_KNOWN_METHODS', 'PROPFIND, PUT');
    onTestFinished(() => void vi.unstubAllEnvs());
    const listed = await setUp(adapter);
    for (const method of ['propfind', 'put', 'get']) await listed.api.request({ method });
    expect(listed.column('http.request.method')).toEqual(['PROPFIND', 'PUT', '_OTHER']);
  });

  test('the Host header names the server', async () => {
    const { api, column } = await setUp(adapter);
    for (const Host of ['shop.test', '[::1]:8080']) await api.get('/users', { headers: { Host } });
    expect([column('server.address'), column('server.port')]).toEqual([
      ['shop.test', '::1'],
      [80, 8080],
    ]);
  });

  test('trace headers that were passed on are replaced, and baggage goes along', async () => {
    const { api, requests, spans } = await setUp(adapter);
    const headers = { TraceParent: 'old', tracestate: 'old=1' };
    const baggage = propagation.createBaggage({ tenant: { value: 'a b' } });
    await context.with(propagation.setBaggage(context.active(), baggage), () =>
      api.get('/users', { headers }),
    );
    expect(requests[0].headers).toMatchObject({
      traceparent: traceparentOf(spans[0]),
      baggage: 'tenant=a%20b',
    });
    expect(requests[0].headers.tracestate).toBeUndefined();
  });

  test('the global providers serve by default, even if they are set after the first call', async () => {
    const { server, providers, spans, durations } = await setUp(adapter);
    const api = rezo.create({ baseURL: server.url, features: [otel()] });
    await api.get('/users');
    trace.setGlobalTracerProvider(providers.tracerProvider);
    metrics.setGlobalMeterProvider(providers.meterProvider);
    onTestFinished(() => (trace.disable(), metrics.disable()));
    await api.get('/users');
    await api.get('data:,text', { baseURL: '' });
    expect(spans).toHaveLength(1);
    expect(await durations()).toMatchObject([{ value: { count: 1 } }]);
  });

  test('a placeholder in baseURL does not make a name of each path', async () => {
    const { api, server, spans } = await setUp(adapter);
    const config = { baseURL: `${server.url}/{tenant}`, pathParams: { tenant: 'a', id: 1 } };
    for (const url of ['/users/1', '/users/{id}', '', '?page=2']) await api.get(url, config);
    expect(spans.map(({ name }) => name.replace(/\/$/, ''))).toEqual([
      'GET',
      'GET /{tenant}/users/{id}',
      'GET /{tenant}',
      'GET /{tenant}',
    ]);
  });

  test('a span processor that throws does not fail the call', async () => {
    const { api, spans } = await setUp(adapter);
    spans.push = () => {
      throw new Error('broken');
    };
    expect((await api.get('/users')).data).toBe('ok');
  });

  test("a user's own adapter is one exchange", async () => {
    const { api, server, spans, column } = await setUp(adapter);
    const own = async (config) => {
      if (config.url === '/down') throw new RangeError('down');
      return { status: 404, data: config.headers.get('traceparent'), headers: {}, config };
    };
    const { data } = await api.get('/users', { adapter: own, params: { token: 's' } });
    await failureOf(api.get('/down', { adapter: own }));
    expect(data).toBe(traceparentOf(spans[0]));
    expect(column('url.full')).toEqual([`${server.url}/users?token=REDACTED`, `${server.url}/down`]);
    expect(column('error.type')).toEqual(['404', 'RangeError']);
  });

  test('an adapter that calls a built-in one adds no span', async () => {
    const { api, requests, spans, started, column } = await setUp(adapter, { cache: true });
    const wrapper = (config) => rezo.getAdapter(adapter)(config);
    await failureOf(api.get('/moved', { adapter: wrapper }));
    expect(column(RESENDS)).toEqual([undefined, 1]);
    expect(requests.map(({ headers }) => headers.traceparent)).toEqual(started.map(traceparentOf));
    for (let round = 0; round < 2; round++) await api.get('/fresh', { adapter: wrapper });
    expect(spans).toHaveLength(3);
  });

  test.each([
    [{ tracerProvider: {} }, 'otel.tracerProvider must be a TracerProvider'],
    [{ meterProvider: 'global' }, 'otel.meterProvider must be a MeterProvider'],
    [{ tracer: {} }, 'otel.tracer'],
  ])('%j is refused when the feature is made', (options, message) => {
    expect(() => otel(options as any)).toThrow(message);
  });
});
