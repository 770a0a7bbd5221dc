import zlib from 'node:zlib';
import rezo from 'rezo';
import { chrome } from 'rezo/stealth';
import { expect, onTestFinished, test } from 'vitest';
import { pairsOf, serveHttp2, trusting } from '../addons/stealth/servers';
import { launchChromium } from '../support/programs/chromium.mjs';
import { serve } from '../support/server';

function site(request, response) {
  response.setHeader('set-cookie', ['a=1', 'b=2']);
  response.setHeader('content-type', 'text/html');
  if (request.url === '/moved') response.writeHead(302, { location: '/' });
  response.end(
    '<a href="/link">link</a><form method="post" action="/form"><button name="a" value="1">go</button>',
  );
}

/** Leaves out what depends on the brand, the version and the system, and a coding that this Node cannot decode. */
function comparable([name, value]) {
  const rules = {
    'user-agent': () => value.replace(/\(.*?\)/, '(system)').replace(/(Headless)?Chrome\/\d+/, 'Chrome'),
    'sec-ch-ua': () => /"Chromium";v="\d+"/.test(value),
    'sec-ch-ua-platform': () => /^"\w+"$/.test(value),
    'accept-encoding': () => ('createZstdDecompress' in zlib ? value : value.replace(', zstd', '')),
  };
  return `${name}: ${rules[name.toLowerCase()]?.() ?? value}`;
}

const take = (server) =>
  server.requests
    .splice(0)
    .filter(({ url }) => url !== '/favicon.ico')
    .map(({ url, rawHeaders, settings, window }) => ({
      url,
      headers: pairsOf(rawHeaders).map(comparable),
      settings,
      windowInMegabytes: window && Math.round(window / 2 ** 20),
    }));

test.each([
  ['HTTP/1.1', serve],
  ['HTTP/2', serveHttp2],
])('the chrome profile sends what Chromium sends over %s', { timeout: 60_000 }, async (_version, start) => {
  const server = await start(site);
  const browser = await launchChromium(['--ignore-certificate-errors']);
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(`${server.url}/moved`);
  await page.evaluate(
    `fetch('/json', { method: 'POST', headers: { 'Content-Type': 'application/json' }, body: '{}' }).then(() => {})`,
  );
  await page.click('a');
  await page.waitForURL('**/link');
  await page.click('button');
  await page.waitForURL('**/form');
  const real = take(server);

  const api = rezo.create({
    stealth: chrome,
    baseURL: server.url,
    jar: new rezo.CookieJar(),
    httpsAgent: trusting(),
  });
  await api.get('/moved');
  await api.post('/json', {});
  await api.get('/link', { headers: { Referer: `${server.url}/` } });
  await api.post('/form', 'a=1', { headers: { Referer: `${server.url}/link` } });
  expect(real).toHaveLength(5);
  // The window is left out of the first request, which can overtake its update.
  const ours = take(server);
  for (const requests of [real, ours]) requests[0].windowInMegabytes = undefined;
  expect(ours).toEqual(real);
});
