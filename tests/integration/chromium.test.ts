import { once } from 'node:events';
import { writeFile } from 'node:fs/promises';
import http from 'node:http';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { applies, type Capability } from '../conformance/case';
import { topics } from '../conformance/cases/index';
import { cases as page } from '../conformance/cases/page';
import { createRoutes } from '../conformance/routes';
import { bundle } from '../support/bundle';
import { launchChromium } from '../support/programs/chromium';
import { temporaryFolder } from '../support/folder';

const PROFILES: Record<string, Capability[]> = {
  xhr: ['http1', 'webTypes', 'xhr'],
  fetch: ['http1', 'webTypes', 'rawBody', 'streamUpload', 'streamDownload'],
};

const PROGRAM = `
  import rezo from 'rezo';
  import * as fetch from 'rezo/adapters/fetch';
  import * as xhr from 'rezo/adapters/xhr';
  import { runCase } from './tests/conformance/case';
  import { topics } from './tests/conformance/cases/index';
  import { cases as page } from './tests/conformance/cases/page';

  export { rezo };
  export function run({ adapter, topic, name, origin, otherOrigin }) {
    const { executeRequest } = { fetch, xhr }[adapter];
    const found = { ...topics, page }[topic].find((each) => each.name === name);
    return runCase(found, { rezo, config: { adapter }, executeRequest, origin, otherOrigin });
  }
`;

const routes = createRoutes();
const servers = [http.createServer(routes), http.createServer(routes)];
let browser: Browser;
let tab: Page;
let script: string;
let origin: string;
let otherOrigin: string;

async function open(url: string) {
  const opened = await browser.newPage();
  await opened.goto(url);
  await opened.addScriptTag({ content: script });
  return opened;
}

beforeAll(async () => {
  await Promise.all(servers.map((server) => once(server.listen(0, '127.0.0.1'), 'listening')));
  [origin, otherOrigin] = servers.map((server) => `http://127.0.0.1:${server.address().port}`);
  script = (await bundle(PROGRAM, { minify: true })).code;
  browser = await launchChromium(['--allow-file-access-from-files']);
  tab = await open(`${origin}/page/reply?text=page&h-content-type=text/html`);
});

afterAll(async () => {
  await browser?.close();
  servers.forEach((server) => server.close().closeAllConnections());
});

describe.each(Object.keys(PROFILES))('the %s adapter in Chromium', (adapter) => {
  describe.each(Object.entries({ ...topics, page }))('%s', (topic, cases) => {
    for (const { name } of cases.filter((each) => applies(each, PROFILES[adapter]))) {
      test(
        name,
        () => tab.evaluate((job) => bundled.run(job), { adapter, topic, name, origin, otherOrigin }),
        30_000,
      );
    }
  });
});

test('a page uses xhr by default', async () => {
  const kind = await tab.evaluate(async () => String((await bundled.rezo('/default/echo')).request));

  expect(kind).toBe('[object XMLHttpRequest]');
});

test('a web worker makes requests with both adapters', async () => {
  const source = `${script}
    const post = (adapter) => bundled.rezo.post('${origin}/worker/echo', [adapter], { adapter });
    Promise.all([post('xhr'), post('fetch')]).then((all) => all.map(({ data }) => data.body), String).then(postMessage);`;
  const bodies = await tab.evaluate((text) => {
    const worker = new Worker(URL.createObjectURL(new Blob([text])));
    return new Promise(
      (resolve) => (worker.onmessage = worker.onerror = (event) => resolve(event.data ?? event.message)),
    );
  }, source);

  expect(bodies).toEqual(['["xhr"]', '["fetch"]']);
});

test('a page on file: reads the file beside it', async () => {
  const folder = temporaryFolder();
  await writeFile(join(folder, 'index.html'), '<title>App</title>');
  await writeFile(join(folder, 'data.json'), '[1]');
  const local = await open(pathToFileURL(join(folder, 'index.html')).href);

  expect(await local.evaluate(async () => (await bundled.rezo('data.json')).data)).toEqual([1]);
});
