import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { startSdk, traceparentOf } from '../features/otel/sdk.mjs';
import { failureOf } from '../support/failure';
import { serve } from '../support/server';

const require = createRequire(import.meta.url);
const builds = {
  modules: async () => [
    (await import('../../dist/esm/core.mjs')).default,
    await import('../../dist/esm/otel.mjs'),
  ],
  commonJs: async () => [require('../../dist/browser/core.cjs'), require('../../dist/browser/otel.cjs')],
};

test.each(Object.keys(builds))('the browser build of %s has otel', async (name) => {
  const [core, { otel }] = await builds[name]();
  const { url, requests } = await serve((_request, response) => response.writeHead(404).end());
  const { providers, spans, within, durations } = startSdk();
  const api = core.create({ features: [otel(providers)] });
  const job = await within('job', async (span) => (await failureOf(api.post(url, 'body')), span));

  expect(spans).toMatchObject([
    { name: 'POST', kind: 2, status: { code: 2 }, parentSpanContext: job.spanContext() },
  ]);
  expect(requests[0].headers.traceparent).toBe(traceparentOf(spans[0]));
  const [{ attributes, unit, value }] = await durations();
  expect([attributes['error.type'], unit, value.buckets.boundaries[0]]).toEqual(['404', 's', 0.005]);
});
