import { expect, test } from 'vitest';
import { outputOf, runProgram } from '../support/program';
import { serve } from '../support/server';

/** What a program prints when its subpaths are ours, and when they are axios's. */
function runBoth(source: (name: string) => string) {
  return Promise.all(['rezo', 'axios'].map((name) => outputOf(runProgram(source(name)))));
}

test.each([
  ['unsafe/helpers/isAbsoluteURL.js', `[main('//a'), main('/a')]`],
  ['unsafe/helpers/combineURLs.js', `main('/a/', '/b')`],
  ['unsafe/helpers/buildURL.js', `[main('/a?b', { c: [1] }), entry.encode('a b:[')]`],
  ['unsafe/core/buildFullPath.js', `[main('/a', 'b'), main('/a', '//b'), main('/a', '//b', false)]`],
  [
    'unsafe/core/settle.js',
    `[200, 404, 0].map((status) => {
      let outcome;
      const config = { validateStatus: (given) => given === 200 };
      main((response) => (outcome = response.status), (error) => (outcome = error.code), { status, config });
      return outcome;
    })`,
  ],
  ['unsafe/adapters/http.js', 'typeof main'],
  ['unsafe/adapters/xhr.js', 'main'],
  ['lib/adapters/http.js', 'typeof main'],
  ['lib/adapters/xhr.js', 'main'],
  ['dist/node/axios.cjs', '[typeof main.get, main.default === main]'],
  ['dist/browser/axios.cjs', '[typeof main.get, main.default === main]'],
])('%s is what it is in axios, by import and by require', async (subpath, expression) => {
  const [ours, theirs] = await runBoth(
    (name) => `
      import { createRequire } from 'node:module';
      import * as imported from '${name}/${subpath}';
      for (const entry of [imported, createRequire(process.cwd() + '/')('${name}/${subpath}')]) {
        const main = entry.default;
        console.log(${expression});
      }`,
  );

  expect(ours).toBe(theirs);
});

test("the http adapter's subpath makes a request", async () => {
  const server = await serve((_request, response) => response.end('hello'));
  const printed = await runBoth(
    (name) => `
      import adapter from '${name}/lib/adapters/http.js';
      console.log((await adapter({ url: '${server.url}', method: 'get', headers: {} })).data);`,
  );

  expect(printed).toEqual(['hello', 'hello']);
});
