import rezo from 'rezo';
import { breaker, idempotency } from 'rezo/features';
import { expect, onTestFinished, test } from 'vitest';
import { bundle } from '../support/bundle';
import { launchChromium } from '../support/programs/chromium.mjs';
import { serve } from '../support/server';
import { serveFor } from '../support/wires';

/** A call with one retry in its budget, a body that is cut, and a call that is refused. It also runs in a page. */
async function outage(client, { breaker, idempotency }, adapter, baseURL) {
  const api = client.create({
    adapter,
    baseURL,
    retry: { delay: 0, budget: { ratio: 0, min: 1 } },
    features: [idempotency(), breaker({ minRequests: 3, failureRatio: 1 })],
  });
  const errors = [];
  for (const path of ['/down', '/cut', '/down'])
    errors.push(await api.post(path, 'a').catch((error) => error));
  return [errors[0].status, errors[1].isNetworkError, errors[2].code];
}

function failing(keys) {
  return (request, response) => {
    if (request.method !== 'POST') return response.end();
    keys.push(request.headers['idempotency-key']);
    request.resume().on('end', () => {
      if (request.url === '/down') return response.writeHead(503).end();
      response.writeHead(200, { 'content-length': 9, 'content-type': 'application/json' });
      response.write('a', () => response.destroy(new Error('cut')));
    });
  };
}

function check(outcomes, keys) {
  expect(outcomes).toEqual([503, true, 'ERR_CIRCUIT_OPEN']);
  expect(keys).toEqual([
    expect.stringMatching(/^[\da-f-]{36}$/),
    keys[0],
    expect.not.stringContaining(keys[0]),
  ]);
}

test.each(['http2', 'curl'])('a budget, keys and a breaker over %s', async (adapter) => {
  const keys = [];
  const server = await serveFor(adapter, failing(keys));
  check(await outage(rezo, { breaker, idempotency }, adapter, server.url), keys);
});

test('a budget, keys and a breaker in Chromium', async () => {
  const keys = [];
  const server = await serve(failing(keys), { readBody: false });
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(server.url);
  const script = await bundle(`
    import rezo from 'rezo';
    import { breaker, idempotency } from 'rezo/features';
    globalThis.run = (adapter) => (${outage})(rezo, { breaker, idempotency }, adapter);
  `);
  await page.addScriptTag({ content: script.code });
  for (const adapter of ['xhr', 'fetch']) check(await page.evaluate(`run('${adapter}')`), keys.splice(0));
});
