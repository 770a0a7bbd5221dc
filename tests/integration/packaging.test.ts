import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { brokenLinks } from '../docs/markdown';
import { adapters } from '../support/adapters';
import { installedPackage } from '../support/installed';
import { projectRoot, runProgram } from '../support/program';
import { launchChromium } from '../support/programs/chromium.mjs';
import { serve } from '../support/server';

describe('the packed package', () => {
  let cwd: string;
  beforeAll(async () => {
    cwd = await installedPackage();
  });

  test.each([
    { type: 'commonjs', load: `const rezo = require('rezo');` },
    { type: 'module', load: `import rezo from 'rezo';` },
    ...adapters.flatMap((adapter) => [
      { type: 'commonjs', load: `const rezo = require('rezo/adapters/${adapter}').default;` } as const,
      { type: 'module', load: `import rezo from 'rezo/adapters/${adapter}';` } as const,
    ]),
  ] as const)('makes a request after $load', async ({ type, load }) => {
    const server = await serve((_request, response) => response.end('{"greeting":"hello"}'));
    const source = `${load} rezo('${server.url}').then(({ data }) => console.log(data.greeting));`;

    expect(await runProgram(source, { cwd, type })).toEqual({ stdout: 'hello\n', stderr: '', code: 0 });
  });

  test('works from a script tag in Chromium, classic or module', async () => {
    const pages = ['axios.js', 'axios.min.js'].flatMap((file) => [
      `<script src="/dist/${file}"></script>`,
      `<script type="module">import axios from '/dist/esm/${file}'; window.axios = axios;</script>`,
    ]);
    const server = await serve(async ({ url = '', body }, response) => {
      const send = (type: string, text?: string | Buffer) =>
        response.setHeader('content-type', type).end(text);
      if (url === '/echo') send('application/json', body);
      else if (!url.startsWith('/dist/')) send('text/html', pages[Number(url.slice(1))]);
      else send('text/javascript', await readFile(join(cwd, 'node_modules/rezo', url)));
    });
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const tab = await browser.newPage();

    for (const [index, page] of pages.entries()) {
      await tab.goto(`${server.url}/${index}`);
      const echoed = await tab.evaluate(`axios.post('/echo', { city: 'Zürich' }).then(({ data }) => data)`);
      expect(echoed, page).toEqual({ city: 'Zürich' });
    }
    const scripts = server.requests.filter(({ url }) => url!.startsWith('/dist/'));
    expect(scripts).toHaveLength(pages.length);
  });

  test('holds the whole manual, and every link of the README and the manual resolves there', async () => {
    const installed = join(cwd, 'node_modules/rezo');
    const docsIn = async (root: string) => (await readdir(join(root, 'docs'), { recursive: true })).sort();
    const docs = await docsIn(installed);
    expect(docs).toEqual(await docsIn(projectRoot));

    const pages = docs.filter((file) => file.endsWith('.md')).map((file) => join('docs', file));
    for (const page of ['README.md', ...pages]) {
      const url = pathToFileURL(join(installed, page));
      expect.soft(brokenLinks(await readFile(url, 'utf8'), url), page).toEqual([]);
    }
  });

  test('holds the build and the source that its maps name, and no tests or scripts', async () => {
    const files = await readdir(join(cwd, 'node_modules/rezo'));

    expect(files).toEqual(expect.arrayContaining(['LICENSE', 'dist', 'src', 'package.json']));
    expect(files.filter((name) => ['tests', 'scripts', '.ci'].includes(name))).toEqual([]);
  });
});
