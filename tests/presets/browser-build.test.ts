import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import nodeBuild from 'rezo';
import { describe, expect, test } from 'vitest';
import { bundle } from '../support/bundle';
import { temporaryFolder } from '../support/folder';
import { outputOf, projectRoot, runCommand } from '../support/program';
import { serve } from '../support/server';

const LOADS = {
  import: `export { default } from 'rezo'; export * as xhr from 'rezo/adapters/xhr'; export * as fetch from 'rezo/adapters/fetch';`,
  require: `module.exports = [require('rezo'), require('rezo/adapters/xhr'), require('rezo/unsafe/core/settle.js')];`,
};

/** The browser build, in a realm that has only these globals. */
async function load(globals: object) {
  const { code } = await bundle(`export { default as rezo } from 'rezo';`);
  return runInNewContext(`${code}; bundled.rezo`, { setTimeout, clearTimeout, performance, ...globals });
}

describe.each(['browser', 'worker', 'workerd', 'edge-light', 'react-native'])('under %s', (condition) => {
  test.each(Object.keys(LOADS))('%s brings no Node module, package or Buffer', async (how) => {
    const { code, imports, files } = await bundle(LOADS[how], { conditions: [condition, how], minify: true });

    expect(imports).toEqual([]);
    expect(files.filter((file) => !/\/dist\/(esm|browser)\/|^\0/.test(file))).toEqual([]);
    expect(code.match(/\bBuffer[.(]\w|\bprocess\.\w|["'`]node:/g)).toBeNull();
  });
});

test('a program that imports a helper does not get the client', async () => {
  const { files } = await bundle(`export { isAxiosError } from 'rezo';`);

  expect(files.join()).toContain('/errors/');
  expect(files.filter((file) => /\/(client|adapter|transports)\//.test(file))).toEqual([]);
});

test('a program that imports one feature gets only that and what it requires', async () => {
  const { files } = await bundle(`export { retry } from 'rezo/features';`);
  const folders = new Set(files.flatMap((file) => /\/features\/([\w-]+)\//.exec(file)?.[1] ?? []));

  expect(folders).toContain('resend');
  for (const other of ['cache', 'cookies', 'queue', 'transfer']) expect(folders).not.toContain(other);
  expect(files.filter((file) => /\/(presets|transports)\//.test(file))).toEqual([]);
});

test.each(['isPublicAddress', 'isFinal', 'checkOption', 'resend', 'CookieJar', 'RezoQueue', 'ProxyManager'])(
  'a program that imports %s gets no feature',
  async (name) => {
    const { code } = await bundle(`export { ${name} } from 'rezo/features';`);

    expect(code).toContain(name);
    expect(code).not.toContain('defineFeature(');
  },
);

test('the browser builds load nothing late', () => {
  const files = ['esm', 'browser'].flatMap((build) =>
    readdirSync(join(projectRoot, 'dist', build), { recursive: true })
      .filter((file) => /\.[cm]js$/.test(file))
      .map((file) => join(projectRoot, 'dist', build, file)),
  );
  // At the top of a CommonJS file, `require` is an ordinary import.
  const late = files.filter((file) =>
    /\bimport\(|^\s.*\brequire\(|=> require\(/m.test(readFileSync(file, 'utf8')),
  );

  expect(files.length).toBeGreaterThan(100);
  expect(late).toEqual([]);
});

test("the Node build's ES module can be bundled", async () => {
  const server = await serve((_request, response) => response.end('hello'));
  const source = `import rezo, { Rezo } from 'rezo';
    new Rezo().get('${server.url}').then(({ data }) => console.log(data, typeof rezo.get));`;
  const { code } = await bundle(source, { conditions: ['node'], format: 'cjs' });
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'program.cjs'), code);

  expect(await outputOf(runCommand(process.execPath, ['program.cjs'], { cwd: folder }))).toBe(
    'hello function',
  );
});

describe('on an edge runtime', () => {
  const web = {
    fetch,
    Request,
    Response,
    URL,
    URLSearchParams,
    AbortController,
    FormData,
    Blob,
    TextEncoder,
    TextDecoder,
    ReadableStream,
  };

  test("serves a jar of the program's own", async () => {
    const server = await serve((request, response) =>
      response.setHeader('set-cookie', 'a=1').end(request.headers.cookie),
    );
    const client = new (await load(web)).Rezo({ jar: new nodeBuild.CookieJar() });

    expect((await client.get(server.url)).cookies.string).toBe('a=1');
    expect((await client.get(server.url)).data).toBe('a=1');
  });

  test.each(['brackets', 'comma', 'indices', 'repeat'])(
    'writes arrayFormat %s as qs does',
    async (arrayFormat) => {
      const rezo = await load(web);
      const params = {
        'a b': [1, "é!'*", null],
        none: [],
        at: [new Date(0)],
        deep: { x: { y: [true] }, gone: undefined },
        nil: null,
        rows: [{ k: 1 }, [2, 3]],
      };

      for (const dots of [false, true]) {
        const config = { url: '/', params, paramsSerializer: { arrayFormat, dots } };
        expect(rezo.getUri(config)).toBe(nodeBuild.getUri(config));
      }
    },
  );
});

test("works with React Native's partial globals and hands over its FormData", async () => {
  const calls = [];
  class NativeForm {
    parts = [];
    append = (...part) => this.parts.push(part);
    getParts = () => this.parts;
  }
  class NativeUrl {
    constructor(readonly href: string) {}
    get protocol() {
      throw new Error('URL.protocol is not implemented');
    }
  }
  class NativeRequest {
    open = (...args) => calls.push(args.slice(0, 2));
    setRequestHeader = (name) => calls.push(name);
    getAllResponseHeaders = () => 'Content-Type: application/json\r\n';
    send(body) {
      calls.push(body.parts ?? body);
      Object.assign(this, { status: 200, responseText: '[1]' }).onloadend();
    }
  }
  const rezo = await load({ FormData: NativeForm, URL: NativeUrl, XMLHttpRequest: NativeRequest, btoa });
  const photo = { uri: 'file:///photo.jpg', name: 'photo.jpg', type: 'image/jpeg' };

  const { data } = await rezo.postForm('https://app.test/photos?a=1', { photo }, { params: { b: 2 } });
  await rezo.put('https://user:secret@app.test:8443', { é: 1 });

  expect(data).toEqual([1]);
  expect(calls).toEqual([
    ['POST', 'https://app.test/photos?a=1&b=2'],
    'Accept',
    [['photo', photo]],
    ['PUT', 'https://app.test:8443/'],
    'Accept',
    'Content-Type',
    'Authorization',
    '{"é":1}',
  ]);
});
