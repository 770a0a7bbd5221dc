import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { certificates } from '../support/certificates';
import { outputOf, runProgram } from '../support/program';
import { serveSocks } from '../support/proxies';
import { serve } from '../support/server';

/** Runs each call clean, then with each of its keys on `Object.prototype`, and prints those that changed it. */
const program = (places) => `
  import { Agent } from 'node:https';
  import rezo from 'rezo';
  const { url, secure, socks, ca } = ${JSON.stringify(places)};
  const iterators = {
    [Symbol.iterator]: function* () { yield ['x-added', '1']; },
    [Symbol.asyncIterator]: async function* () { yield 'added'; },
  };
  const headers = () => new (class { a = '1'; })();
  const fields = { a: [1], b: { c: 'é ', d: null } };
  const cases = {
    http: [() => rezo.post(url, fields, { headers: headers(), params: fields }), { ...iterators, contentType: 'x/y', setHost: false, maxHeaderSize: 1 }],
    zlib: [() => rezo.get(url + '/gzip'), { ...iterators, windowBits: 1, flush: 99, finishFlush: 99 }],
    tls: [() => rezo.get(secure, { httpsAgent: new Agent({ ca }) }), { maxVersion: 'TLSv1', cert: 'x', secureContext: {} }],
    trust: [() => rezo.get(secure).catch(({ code }) => ({ data: code })), { ca, rejectUnauthorized: false }],
    qs: [() => rezo.post(url, undefined, { form: fields }), { ...iterators, allowDots: true, delimiter: ';', encode: false, filter: ['a'] }],
    multipart: [() => rezo.postForm(url, fields), { ...iterators, header: 'X: 1', filename: 'x', knownLength: 1 }],
    socks: [() => rezo.get(url, { proxy: socks, keepAlive: false }), { custom_auth_method: 1 }],
    undici: [() => rezo.get(url, { adapter: 'undici' }), { ...iterators, query: { a: 1 }, upgrade: 'x' }],
    fetch: [() => rezo.get(url, { adapter: 'fetch', headers: headers() }), { credentials: 'x', method: 'DELETE', headers: { b: '1' } }],
    fetchBody: [() => rezo.put(url, 'own', { adapter: 'fetch' }), { method: 'POST', headers: { b: '1' } }],
    clientFetch: [async () => ({ data: await (await rezo.fetch(url, { headers: { a: '1' } })).text() }), { [Symbol.iterator]: iterators[Symbol.iterator], method: 'PUT', body: 'x', cache: 'no-store', integrity: 'sha256-x' }],
  };
  const run = async (call) => JSON.stringify((await call()).data);
  for (const [name, [call, additions]] of Object.entries(cases)) {
    const clean = await run(call);
    for (const key of Reflect.ownKeys(additions)) {
      Object.prototype[key] = additions[key];
      const outcome = await run(call).catch((error) => error.message);
      delete Object.prototype[key];
      if (outcome !== clean) console.log(name, key, outcome);
    }
  }
`;

test("an iterator or a library's option on Object.prototype changes no request", async () => {
  const echo = ({ method, url, rawHeaders, headers, body }, response) => {
    const boundary = /boundary=(.*)/.exec(headers['content-type'])?.[1] ?? 'boundary';
    const text = JSON.stringify([method, url, rawHeaders, String(body)]).replaceAll(boundary, '');
    if (url === '/gzip') response.setHeader('content-encoding', 'gzip');
    response.end(url === '/gzip' ? gzipSync(text) : text);
  };
  const places = {
    url: (await serve(echo)).url,
    secure: (await serve(echo, { tls: true })).url,
    socks: `socks5://127.0.0.1:${(await serveSocks()).port}`,
    ca: certificates.ca,
  };
  expect(await outputOf(runProgram(program(places)))).toBe('');
});
