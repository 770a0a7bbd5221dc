import { runInNewContext } from 'node:vm';
import nodeCore from 'rezo/core';
import * as nodeFeatures from 'rezo/features';
import { describe, expect, test } from 'vitest';
import { bundle } from '../support/bundle';
import { serve } from '../support/server';

const LOADS = {
  import: `export * as core from 'rezo/core'; export * as features from 'rezo/features';`,
  require: `export const core = require('rezo/core'), features = require('rezo/features');`,
};

/** Runs a bundle in a realm that has only the web's globals. */
function run(code: string) {
  const names = `fetch Request Response Headers URL URLSearchParams AbortController FormData Blob TextEncoder
    TextDecoder ReadableStream setTimeout clearTimeout performance`.split(/\s+/);
  return runInNewContext(
    `${code}; bundled`,
    Object.fromEntries(names.map((name) => [name, globalThis[name]])),
  );
}

test('on an edge runtime, we follow redirects, and secret headers stay with their origin', async () => {
  const { core } = run((await bundle(LOADS.import, { conditions: ['workerd', 'import'] })).code);
  const other = await serve((_request, response) => response.end('other'));
  const targets = {
    '/': [307, '/next'],
    '/next': [303, other.url],
    '/loop': [302, '/loop'],
    '/data': [302, 'data:,a'],
  };
  const home = await serve(({ url }, response) =>
    response.writeHead(targets[url][0], { location: targets[url][1] }).end(),
  );
  const client = core.create({ baseURL: home.url, headers: { 'X-API-Key': 'k', 'X-Plain': 'p' } });

  expect((await client.post('/', 'body')).data).toBe('other');

  const seen = [...home.requests, ...other.requests].map(({ method, headers, body }) =>
    [method, headers['x-api-key'], headers['x-plain'], 'content-type' in headers, body].join(),
  );
  expect(seen).toEqual(['POST,k,p,true,body', 'POST,k,p,true,body', 'GET,,p,false,']);
  await expect(client.get('/', { maxRedirects: 0 })).rejects.toMatchObject({ status: 307 });
  await expect(client.get('/loop', { maxRedirects: 2 })).rejects.toMatchObject({
    code: 'ERR_FR_TOO_MANY_REDIRECTS',
  });
  expect(home.requests.filter(({ url }) => url === '/loop')).toHaveLength(3);
  await expect(client.get('/data')).rejects.toMatchObject({ code: 'ERR_FR_REDIRECTION_FAILURE' });
});

describe.each(Object.keys(LOADS))('by %s', (how) => {
  test.each(['browser', 'worker', 'workerd', 'edge-light', 'react-native'])(
    'under %s, the core and the features bring no Node module or package',
    async (condition) => {
      const { imports, files } = await bundle(LOADS[how], { conditions: [condition, how] });

      expect(imports).toEqual([]);
      expect(files.filter((file) => !/\/dist\/(esm|browser)\/|^\0/.test(file))).toEqual([]);
    },
  );

  test("the browser builds have Node's exports, and their features work", async () => {
    const { core, features } = run((await bundle(LOADS[how], { conditions: ['browser', how] })).code);
    const server = await serve((_request, response) =>
      server.requests.length === 1
        ? response.writeHead(503, { 'retry-after': '0' }).end()
        : response.setHeader('cache-control', 'max-age=60').end('hello'),
    );
    const { cache, defineFeature, retry } = features;
    const hop = (request, next) => next({ ...request, url: `${request.url}&signed` });
    const client = core.create({
      features: [retry({ delay: 0 }), cache(), defineFeature({ name: 'own', hop })],
    });
    const get = () => client.get(server.url, { params: { a: 1 } });

    expect([(await get()).data, (await get()).fromCache]).toEqual(['hello', true]);
    expect(server.requests.map(({ url }) => url)).toEqual(['/?a=1&signed', '/?a=1&signed']);
    expect(Object.keys(core.default).sort()).toEqual(Object.keys(nodeCore).sort());
    expect(Object.keys(features).sort()).toEqual(Object.keys(nodeFeatures).sort());
  });
});

test('a bundle holds the features that it imports and what they bring, and no others', async () => {
  const featuresIn = async (source: string) => {
    const { files } = await bundle(`export { default } from 'rezo/core'; ${source}`);
    return [
      ...new Set(files.flatMap((file) => /\/dist\/esm\/.*features\/([^/]+)\//.exec(file)?.[1] ?? [])),
    ].sort();
  };

  expect(await featuresIn('')).toEqual([]);
  expect(await featuresIn(`export { bigint } from 'rezo/features';`)).toEqual(['bigint']);
  const withRetry = await featuresIn(`export { retry } from 'rezo/features';`);
  expect(withRetry).toContain('resend');
  expect(withRetry.filter((name) => /cache|cookies|queue|transfer/.test(name))).toEqual([]);
});

test('charsets() decodes what the browser core reads as UTF-8', async () => {
  const { core, features } = run((await bundle(LOADS.import)).code);
  const server = await serve((_request, response) =>
    response.setHeader('content-type', 'text/plain; charset=latin1').end(Buffer.from('café', 'latin1')),
  );

  expect((await core.default.get(server.url)).data).toBe('caf\ufffd');
  expect((await core.create({ features: [features.charsets()] }).get(server.url)).data).toBe('café');
});
