import https from 'node:https';
import rezo, { Rezo } from 'rezo';
import { expect, test } from 'vitest';
import { certificates } from '../support/certificates';
import { startNginx } from '../support/programs/nginx';
import { closedPort } from '../support/server';

const options = { http2: true, httpsAgent: new https.Agent({ ca: certificates.ca, keepAlive: true }) };
const WHO = 'location = /who { return 200 "$server_protocol $connection"; }';
const burst = (length, send) => Promise.all(Array.from({ length }, async () => (await send()).data));

test('nginx serves more requests than it takes at once on one connection', async () => {
  const { secureUrl } = await startNginx({ server: `http2_max_concurrent_streams 8; ${WHO}` });
  const answers = await burst(100, () => rezo(`${secureUrl}/who`, options));
  expect([...new Set(answers)]).toEqual([expect.stringMatching(/^HTTP\/2.0 /)]);
});

test('a cookie crosses a redirect to a gzipped file', async () => {
  const text = 'a line of text\n'.repeat(100_000);
  const { secureUrl } = await startNginx({
    server: `
      gzip on; gzip_types text/plain;
      location = /login { add_header Set-Cookie "session=s3cret"; return 303 /big.txt; }
      location = /big.txt { if ($cookie_session != s3cret) { return 401; } }`,
    files: { 'big.txt': text },
  });
  const response = await new Rezo(options).post(`${secureUrl}/login`, { name: 'Ada' });
  expect(response.data === text).toBe(true);
  expect(response.sizes.wire).toBeLessThan(text.length / 10);
  expect(response.request.res.httpVersion).toBe('2.0');
});

test('requests beyond keepalive_requests move to new connections, and each is served once', async () => {
  const nginx = await startNginx({ server: `keepalive_requests 5; ${WHO}` });
  const answers = await burst(60, () => rezo.post(`${nginx.secureUrl}/who`, 'hi', options));
  expect(new Set(answers).size).toBe(12);
  await expect.poll(async () => (await nginx.accessLog()).length).toBe(60);
});

test('falls back where nginx offers only HTTP/1.1', async () => {
  const port = await closedPort();
  const { url } = await startNginx({ server: `listen 127.0.0.1:${port} ssl; ${WHO}` });
  for (const origin of [url, `https://127.0.0.1:${port}`]) {
    const { data } = await rezo(`${origin}/who`, options);
    expect(data).toMatch(/^HTTP\/1.1 /);
    expect((await rezo(`${origin}/who`, options)).data).toBe(data);
  }
});
