import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import type { Browser } from 'playwright-core';
import { Rezo } from 'rezo';
import { cassette } from 'rezo/testing';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { bundle } from '../support/bundle';
import { failureOf } from '../support/failure';
import { temporaryFolder } from '../support/folder';
import { launchChromium } from '../support/programs/chromium.mjs';
import { serve } from '../support/server';

const BYTES = Buffer.from([...Array(256).keys()]);

let browser: Browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser?.close());

function serveSite() {
  let count = 0;
  return serve(({ url, body }, response) => {
    const send = (type, content, headers = {}) =>
      response.writeHead(200, { 'content-type': type, ...headers }).end(content);
    if (url === '/login') response.writeHead(302, { location: '/me', 'set-cookie': 'id=7' }).end();
    else if (url === '/me')
      send('application/json', gzipSync('{"name":"Zoë"}'), { 'content-encoding': 'gzip' });
    else if (url === '/bytes') send('application/octet-stream', BYTES);
    else if (url === '/echo') send('application/json', body);
    else if (url.startsWith('/count')) send('application/json', String(++count));
    else if (url === '/upload') send('text/plain', 'stored');
    else if (url === '/') send('text/html', '<title>Site</title>');
    else response.writeHead(404, { 'content-type': 'text/plain' }).end('gone');
  });
}

test.each([
  ['embed', 'full'],
  ['attach', 'minimal'],
] as const)('a HAR that Playwright records (%s, %s) replays', async (content, mode) => {
  const site = await serveSite();
  const path = join(temporaryFolder(), 'site.har');
  const context = await browser.newContext({ recordHar: { path, content, mode } });
  const page = await context.newPage();
  await page.goto(site.url);
  await page.evaluate(async () => {
    const call = async (url, init?) => (await fetch(url, init)).text();
    const headers = { 'content-type': 'application/json' };
    const form = new FormData();
    form.append('title', 'A');
    form.append('file', new Blob(['abc']), 'a.txt');
    await call('/login', { method: 'POST', body: new URLSearchParams('user=ada&password=theirs') });
    for (const id of [1, 2]) await call('/echo', { method: 'POST', headers, body: `{"id": ${id}}` });
    await call('/upload', { method: 'POST', body: form });
    for (const url of ['/bytes', '/count?token=theirs', '/count?token=theirs', '/missing']) await call(url);
  });
  await page.waitForLoadState('networkidle');
  await context.close();
  const sent = site.requests.length;
  const api = new Rezo({ baseURL: site.url, features: [cassette(path)] });

  const me = await api.post('/login', new URLSearchParams('user=ada&password=mine'));

  expect(me.data).toEqual({ name: 'Zoë' });
  expect(me.redirects[0].headers['set-cookie']).toEqual(['id=7']);
  for (const id of [2, 1]) expect((await api.post('/echo', { id })).data).toEqual({ id });
  expect((await api.postForm('/upload', { title: 'A', file: new File(['abc'], 'a.txt') })).data).toBe(
    'stored',
  );
  expect((await api.get('/bytes', { responseType: 'arraybuffer' })).data).toEqual(BYTES);
  for (const count of [1, 2, 2]) expect((await api.get('/count?token=mine')).data).toBe(count);
  expect((await failureOf(api.get('/missing'))).response).toMatchObject({ status: 404, data: 'gone' });
  expect((await failureOf(api.post('/echo', { id: 3 }))).code).toBe('ERR_MOCK_UNMATCHED');
  expect(site.requests).toHaveLength(sent);
});

test.each(['xhr', 'fetch'])('mock runs in Chromium on %s, where cassette is refused', async (adapter) => {
  const site = await serveSite();
  const { code } = await bundle(`
    import rezo from 'rezo';
    import { cassette, mock } from 'rezo/testing';

    export async function run(adapter) {
      const server = mock()
        .post('/api/login', { status: 303, headers: { location: '/api/users/7' } })
        .get('/api/users/{id}', [{ status: 503 }, ({ params }) => ({ json: params })])
        .get('/api/lines', { body: '1\\n2\\n' })
        .get('/api/bytes', { body: Uint8Array.of(255, 0) });
      const api = rezo.create({ adapter, retry: { limit: 1, delay: 0 } });
      server.attach(api);
      const results = [(await api.get('/api/users/1')).data, (await api.post('/api/login', { a: 1 })).data];
      results.push(server.calls[2].body);
      for await (const line of api.jsonLines('/api/lines', { adapter: 'fetch' })) results.push(line);
      results.push((await api.get('/api/bytes', { responseType: 'blob' })).data.size);
      results.push(await api.get('/api/other').catch((error) => error.code));
      try {
        cassette('api.har');
      } catch (error) {
        results.push(error.code);
      }
      return results;
    }
  `);
  const page = await browser.newPage();
  onTestFinished(() => page.close());
  await page.goto(site.url);
  await page.addScriptTag({ content: code });

  const results = await page.evaluate(`bundled.run('${adapter}')`);

  expect(results).toEqual([
    { id: '1' },
    { id: '7' },
    { a: 1 },
    1,
    2,
    2,
    'ERR_MOCK_UNMATCHED',
    'ERR_NOT_SUPPORT',
  ]);
  expect(site.requests.filter(({ url }) => url.startsWith('/api'))).toEqual([]);
});
