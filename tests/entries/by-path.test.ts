import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { describe, expect, test } from 'vitest';
import { outputOf, projectRoot, runProgram } from '../support/program';
import { serve } from '../support/server';

const require = createRequire(import.meta.url);
const manifest = require('../../package.json');

test.each([
  ['dist/node/axios.cjs', 'rezo'],
  ['dist/browser/axios.cjs', 'rezo/dist/browser/axios.cjs'],
])('the file %s is the client that %s gives', (path, specifier) => {
  expect(require(join(projectRoot, path))).toBe(require(specifier));
});

test.each(['unpkg', 'jsdelivr'])('the field %s names the file that it does in axios', (field) => {
  expect(manifest[field]).toBe(require('axios/package.json')[field]);
});

describe.each(['dist/axios.js', 'dist/axios.min.js'])('%s', (path) => {
  const web = { URL, URLSearchParams, AbortController, TextEncoder, TextDecoder, setTimeout, clearTimeout };
  function runScript(folder: string, globals = {}) {
    const page = { ...web, ...globals };
    runInNewContext(readFileSync(join(projectRoot, folder, path), 'utf8'), page);
    return page;
  }

  test("sets two globals to the core, which has the members of axios's script", () => {
    const page = runScript('.');
    const theirs = runScript('node_modules/axios').axios;

    expect(Object.keys(page).filter((name) => !(name in web))).toEqual(['rezo', 'axios']);
    expect(page.rezo).toBe(page.axios);
    expect(page.axios.default).toBe(page.axios);
    expect(Object.keys(theirs).filter((name) => !(name in page.axios))).toEqual([]);
    expect(page.axios.download).toBeUndefined();
  });

  test("is ASCII, so that the page's encoding does not matter", () => {
    expect(readFileSync(join(projectRoot, path), 'utf8').match(/[\u0080-\uffff]/g)).toBeNull();
  });

  test('defines an AMD module in their place', () => {
    const defined = [];
    const define = Object.assign((factory) => defined.push(factory()), { amd: {} });

    expect(runScript('.', { define })).not.toHaveProperty('axios');
    expect(defined.map((client) => typeof client.get)).toEqual(['function']);
  });
});

test.each(['dist/axios.js', 'dist/axios.min.js', 'dist/esm/axios.js', 'dist/esm/axios.min.js'])(
  '%s can be imported, and makes a request',
  async (path) => {
    const server = await serve((_request, response) => response.end('hello'));
    const source = `import axios from 'rezo/${path}'; console.log((await axios('${server.url}')).data);`;

    expect(await runProgram(source)).toEqual({ stdout: 'hello\n', stderr: '', code: 0 });
  },
);

test("dist/esm/axios.js has every export of axios's", async () => {
  const source = `
    import * as ours from './dist/esm/axios.js';
    import * as theirs from './node_modules/axios/dist/esm/axios.js';
    console.log(Object.keys(theirs).filter((name) => ours[name] === undefined));`;

  expect(await outputOf(runProgram(source))).toBe('[]');
});
