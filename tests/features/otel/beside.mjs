// Sends requests to a server in this process, beside OpenTelemetry's own instrumentations, and prints the record.
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Readable } from 'node:stream';
import { context, SpanKind, trace } from '@opentelemetry/api';
import { HttpInstrumentation } from '@opentelemetry/instrumentation-http';
import { UndiciInstrumentation } from '@opentelemetry/instrumentation-undici';
import { asUser, startSdk, traceparentOf } from './sdk.mjs';

const require = createRequire(import.meta.url);
const [adapter, ...names] = process.argv.slice(2);
const { providers, spans, durations } = startSdk();
const makers = {
  http: () => new HttpInstrumentation(),
  ignoring: () => new HttpInstrumentation({ ignoreOutgoingRequestHook: ({ path }) => path !== '/plain' }),
  undici: () => new UndiciInstrumentation(),
  ignoringUndici: () => new UndiciInstrumentation({ ignoreRequestHook: ({ path }) => path !== '/plain' }),
};
for (const name of names.filter((each) => each in makers)) {
  const instrumentation = makers[name]();
  instrumentation.setTracerProvider(providers.tracerProvider);
  instrumentation.setMeterProvider(providers.meterProvider);
}

const received = [];
const namedUser = [];
const { createServer } = require(adapter === 'http2' ? 'node:http2' : 'node:http');
const server = createServer((request, response) => {
  received.push(request.headers.traceparent ?? null);
  namedUser.push(String(request.rawHeaders).includes('lovelace'));
  if (request.url === '/away')
    response.writeHead(302, { location: `http://localhost:${server.address().port}` });
  if (request.url === '/moved') response.writeHead(302, { location: '/' });
  request.resume().on('end', () => response.end('ok'));
});
await once(server.listen(0, '127.0.0.1'), 'listening');

const rezo = require('rezo');
const { otel } = require('rezo/otel');
const plain = rezo.create({ baseURL: `http://127.0.0.1:${server.address().port}`, adapter });
const api = plain.create({ features: [otel(providers)] });

// As the instrumentation of node:net does for each connection. It records no duration.
const startAnotherSpan = () =>
  trace.setSpan(context.active(), providers.tracerProvider.getTracer('net').startSpan('tcp'));
require('node:diagnostics_channel').subscribe(
  'net.client.socket',
  () => adapter === 'http2' && startAnotherSpan(),
);

if (names.includes('baggage')) {
  await asUser(() => api.get('/away').then(() => api.get(`http://localhost:${server.address().port}`)));
  await new Promise(() => process.stdout.write(JSON.stringify(namedUser), () => process.exit()));
}

await api.get('/moved');
await Promise.all([api.post('/', 'one'), api.post('/', 'two')]);
await api.put('/', Readable.from(['one', 'two']));
// This takes a connection that was opened while tracing was suppressed.
await plain.get('/plain');
await new Promise((resolve) => setTimeout(resolve, 100));

const ofKind = (kind) => spans.filter((span) => span.kind === kind);
const record = {
  received,
  clients: ofKind(SpanKind.CLIENT).map((span) => [span.instrumentationScope.name, traceparentOf(span)]),
  serverParents: ofKind(SpanKind.SERVER).map((span) => span.parentSpanContext?.spanId ?? null),
  durations: (await durations()).reduce((sum, { value }) => sum + value.count, 0),
};
process.stdout.write(JSON.stringify(record), () => process.exit());
