import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { build, BUNDLER_PACKAGES, extend, parcel, rollup, vite, webpack } from '../support/programs/bundlers';
import { launchChromium } from '../support/programs/chromium.mjs';
import { packedTarball, projectWith } from '../support/installed';
import { outputOf, runProgram } from '../support/program';
import { serve } from '../support/server';

const CLIENTS = {
  'the default import': `
    import rezo from 'rezo';
    const client = rezo.create({ retry: { limit: 2, delay: 10 } });`,
  'rezo/core with retry()': `
    import core from 'rezo/core';
    import { retry } from 'rezo/features';
    const client = core.create({ features: [retry({ limit: 2, delay: 10 })] });`,
};

/** Defines `run`, which makes a plain request with `client`, and one that the server refuses at first. */
const RUN = `
  async function run(origin = location.origin) {
    const get = (path) => client.get(origin + path).then(
      ({ data }) => data,
      (error) => error.response ? error.response.status : String(error),
    );
    return { plain: await get('/api/plain'), flaky: await get('/api/flaky') };
  }`;

const RETRIED = {
  result: { plain: { attempt: 1 }, flaky: { attempt: 2 } },
  requests: ['/api/plain', '/api/flaky', '/api/flaky'],
};
const NOT_RETRIED = {
  result: { plain: { attempt: 1 }, flaky: 503 },
  requests: ['/api/plain', '/api/flaky'],
};

/** The page for the bundlers that write none. */
const SCRIPT_PAGE = '<!doctype html><title>App</title><script src="/main.js"></script>';

let project: string;
let browser: Browser;

beforeAll(async () => {
  const tarball = await packedTarball();
  project = await projectWith(tarball, `axios@file:${tarball}`, ...BUNDLER_PACKAGES);
  browser = await launchChromium();
});

afterAll(() => browser?.close());

/** Serves a build beside the API that `run` calls. */
async function serveSite(files = new Map<string, string>()) {
  const requests: string[] = [];
  const { url } = await serve(({ url: path = '' }, response) => {
    const send = (status: number, type: string, body = '') =>
      response.writeHead(status, { 'content-type': `${type}; charset=utf-8` }).end(body);
    if (path === '/') return send(200, 'text/html', files.get('/index.html') ?? SCRIPT_PAGE);
    if (!path.startsWith('/api/'))
      return send(files.has(path) ? 200 : 404, 'text/javascript', files.get(path));

    requests.push(path);
    const attempt = requests.filter((each) => each === path).length;
    send(path === '/api/flaky' && attempt === 1 ? 503 : 200, 'application/json', JSON.stringify({ attempt }));
  });
  return { url, requests };
}

/** Opens a build in Chromium, and gives the expression's value and the requests that reached the API. */
async function runInChromium(files: Map<string, string>, expression = 'run()') {
  const { url, requests } = await serveSite(files);
  const page = await browser.newPage();
  onTestFinished(() => page.close());
  const uncaught: string[] = [];
  page.on('pageerror', (error) => uncaught.push(error.message));

  await page.goto(url);
  expect(uncaught).toEqual([]);
  const result = await page.evaluate(expression);
  expect(uncaught).toEqual([]);
  return { result, requests };
}

// Each client is a program of its own, so that the core is tried with all else dropped from the bundle.
describe.each(Object.entries(CLIENTS))('%s builds with no warning, and retries in Chromium', (_, client) => {
  const app = { 'main.js': `${client} ${RUN} globalThis.run = run;` };

  test.each([
    ['Vite', vite],
    ['webpack', webpack],
    ['Parcel', parcel],
  ])('through %s', async (_name, bundler) => {
    const files = await build(project, extend(bundler, app));

    expect(await runInChromium(files)).toEqual(RETRIED);
  });

  test('through Rollup, as a single IIFE file', async () => {
    const files = await build(project, extend(rollup(), app));

    expect([...files.keys()]).toEqual(['/main.js']);
    expect(await runInChromium(files)).toEqual(RETRIED);
  });

  test('through webpack, as a UMD library of one file', async () => {
    const library = { 'main.js': `${client} ${RUN} export { run };` };
    const umd = ['--output-library-type=umd', '--output-library-name=library'];
    const files = await build(project, extend(webpack, library, ...umd));

    expect([...files.keys()]).toEqual(['/main.js']);
    expect(await runInChromium(files, 'library.run()')).toEqual(RETRIED);
  });

  test('in a service worker', async () => {
    // The requests start after the worker is installed, when it may load no more scripts.
    const worker = `${client} ${RUN}
      addEventListener('message', (event) => {
        event.waitUntil(run().catch(String).then((result) => event.source.postMessage(result)));
      });`;
    const page = `
      globalThis.run = async () => {
        await navigator.serviceWorker.register(new URL('./worker.js', import.meta.url));
        (await navigator.serviceWorker.ready).active.postMessage('run');
        return new Promise((resolve) => (navigator.serviceWorker.onmessage = ({ data }) => resolve(data)));
      };`;
    const files = await build(project, extend(webpack, { 'main.js': page, 'worker.js': worker }));

    expect(await runInChromium(files)).toEqual(RETRIED);
  });
});

// The core leaves the `retry` option unread, as axios does, and that tells it from the default import.
describe('installed as axios', () => {
  const IMPORT = `import axios from 'axios';`;
  const REQUIRE = `const axios = require('axios');`;
  const program = (load: string) => `${load}
    const client = axios.create({ retry: { limit: 2, delay: 10 } });
    ${RUN}
    globalThis.run = run;`;

  const viteCore = extend(vite, {
    'vite.config.mjs': `
      import { defaultClientConditions } from 'vite';
      export default { resolve: { conditions: ['rezo-core', ...defaultClientConditions] } };`,
  });
  const webpackCore = extend(webpack, {
    'webpack.config.js': `module.exports = { resolve: { conditionNames: ['rezo-core', '...'] } };`,
  });
  const rollupCore = rollup({ exportConditions: ['rezo-core'] });

  test.each([
    ['import in Vite', IMPORT, viteCore],
    ['import in Rollup', IMPORT, rollupCore],
    ['import in webpack', IMPORT, webpackCore],
    ['require in webpack', REQUIRE, webpackCore],
  ])('%s gives the core under the rezo-core condition', async (_name, load, bundler) => {
    const files = await build(project, extend(bundler, { 'main.js': program(load) }));

    expect(await runInChromium(files)).toEqual(NOT_RETRIED);
  });

  test('a bundler gives the default import without the condition', async () => {
    const files = await build(project, extend(vite, { 'main.js': program(IMPORT) }));

    expect(await runInChromium(files)).toEqual(RETRIED);
  });

  describe.each([
    ['import', 'module', `${IMPORT} import core from 'axios/core';`],
    ['require', 'commonjs', `${REQUIRE} const core = require('axios/core');`],
  ] as const)('%s in Node', (_name, type, load) => {
    async function runInNode(...nodeOptions: string[]) {
      const { url, requests } = await serveSite();
      const source = `${program(load)}
        run('${url}').then((result) => console.log(JSON.stringify({ result, isCore: axios === core })));`;
      const printed = await outputOf(runProgram(source, { cwd: project, type, nodeOptions }));
      return { ...JSON.parse(printed), requests };
    }

    test('gives the core under --conditions=rezo-core', async () => {
      expect(await runInNode('--conditions=rezo-core')).toEqual({ ...NOT_RETRIED, isCore: true });
    });

    test('gives the default import without the condition', async () => {
      expect(await runInNode()).toEqual({ ...RETRIED, isCore: false });
    });
  });
});
