import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import axios, * as axiosExports from 'axios';
import core, * as coreExports from 'rezo/core';
import { describe, expect, test, vi } from 'vitest';
import { bundle } from '../support/bundle';
import { failureOf } from '../support/failure';
import { outputOf, projectRoot, runProgram } from '../support/program';
import { serve } from '../support/server';

// This file must not import `rezo`, which would extend the error class.

const require = createRequire(import.meta.url);

/** The names that a value answers to, its prototypes' included. */
function membersOf(value: object): string[] {
  const names = new Set<string>();
  for (let owner = value; owner; owner = Object.getPrototypeOf(owner))
    for (const name of Object.getOwnPropertyNames(owner)) names.add(name);
  for (const name of ['prototype', 'constructor']) names.delete(name);
  return [...names].sort();
}

describe('the core has what axios has, and no more', () => {
  test('exports', () => {
    expect(Object.keys(coreExports).sort()).toEqual(Object.keys(axiosExports).sort());
    expect(membersOf(require('rezo/core'))).toEqual(membersOf(require('axios')));
    expect(require('rezo/core')).toBe(core);
  });

  test.each(
    Object.entries({
      'the default import': ($) => $,
      'a child': ($) => $.create(),
      'a bare Axios': ($) => new $.Axios({}),
      defaults: ($) => ({ ...$.defaults }),
      'a response': ($, url) => $.get(url),
      'its config': async ($, url) => (await $.get(url)).config,
      'an error': ($, url) => failureOf($.get(url, { validateStatus: () => false })),
    }),
  )('members of %s', async (subject, get) => {
    const { url } = await serve((_request, response) => response.end());

    // Features such as retry read the flags of an error, so the core has them.
    // `_members` holds what an error's getters give, which keeps it out of Node's report of an uncaught error.
    // A response's `toJSON` masks its credentials for loggers.
    const isOurs = (name) =>
      /^(is(Timeout|Retryable|(Http|Network|Proxy|Tls)Error)|_members)$/.test(name) ||
      (subject === 'a response' && name === 'toJSON');
    expect(membersOf(await get(core, url)).filter((name) => !isOurs(name))).toEqual(
      membersOf(await get(axios, url)),
    );
  });

  test.each(['http2', 'undici', 'curl'])('no adapter named %s', (name) => {
    expect(() => core.getAdapter(name)).toThrow(`Unknown adapter '${name}'`);
  });
});

const OUR_OPTIONS =
  `bearer bigint body json form formData multipart contentType encoding cache checksum dnsLookup
  keepAlive keepAliveMsecs rejectUnauthorized http2 jar cookies cookieFile dnsCache hooks protocols defaultProtocol
  allowFileUrls proxyManager useProxyManager queue priority followRedirects redirectReferer redirectHeaders retry
  waitOnStatus waitTimeSource maxWaitTime maxWaitAttempts defaultWaitTime schema sessionId stealth timeouts debug
  verbose trackUrl features`.split(/\s+/);

describe.each(['http', 'fetch'])('on %s, the core passes through unread', (adapter) => {
  const values = [true, false, null, 1, 'reload', [503], { limit: 1, total: 1, token: 't' }, () => 1];

  test.each(OUR_OPTIONS)('%s', async (name) => {
    const printed = [vi.spyOn(console, 'error'), vi.spyOn(console, 'log'), vi.spyOn(process.stderr, 'write')];
    const server = await serve((request, response) => {
      if (request.url === '/') return response.writeHead(307, { location: '/b', 'set-cookie': 'a=1' }).end();
      return response.writeHead(503, { 'retry-after': '0' }).end('{"id":9007199254740993}');
    });
    async function run(defaults, config) {
      const error = await failureOf(core.create({ adapter, ...defaults }).put(server.url, undefined, config));
      const outcome = [error.code, error.response?.data, server.requests.splice(0)];
      return { outcome, kept: error.config[name] };
    }

    const { outcome } = await run({}, {});
    for (const value of values) {
      const option = { [name]: value };
      const kept = axios.mergeConfig({}, option)[name];
      expect(await run(option, {})).toEqual({ outcome, kept });
      expect(await run({}, option)).toEqual({ outcome, kept });
    }
    expect(printed.flatMap((spy) => spy.mock.calls)).toEqual([]);
    vi.restoreAllMocks();
  });
});

test('the core merges every option of ours as axios merges an unknown key', () => {
  for (const name of OUR_OPTIONS) {
    for (const over of [{}, { [name]: { b: [2], c: 3 } }, { [name]: 5 }]) {
      const base = { [name]: { a: 1, b: [1] } };
      expect({ ...core.mergeConfig(base, over) }).toEqual({ ...axios.mergeConfig(base, over) });
    }
  }
});

describe('under the rezo-core condition', () => {
  test('Node gives the core as the main entry', async () => {
    const source = `import main from 'rezo'; import core from 'rezo/core'; import { createRequire } from 'node:module';
      console.log(main === core, createRequire(import.meta.url)('rezo') === core, 'Rezo' in main);`;

    expect(await outputOf(runProgram(source, { nodeOptions: ['--conditions=rezo-core'] }))).toBe(
      'true true false',
    );
  });

  test('so does a bundler', async () => {
    const main = await bundle(`export { default } from 'rezo';`, { conditions: ['rezo-core', 'browser'] });

    expect(main.code).toBe((await bundle(`export { default } from 'rezo/core';`)).code);
  });
});

test('a server bundle of the core holds no cookie code', async () => {
  const codeOf = async (entry) =>
    (await bundle(`export { default } from '${entry}';`, { conditions: ['node'], format: 'cjs' })).code;
  const COOKIE_CODE = /tough-cookie|getCookieString|cookieFile/;

  expect(COOKIE_CODE.exec(await codeOf('rezo/core'))?.[0]).toBeUndefined();
  expect(COOKIE_CODE.test(await codeOf('rezo'))).toBe(true);
});

test('no file of src/core imports a feature or reads one of their options', () => {
  const names = OUR_OPTIONS.filter((name) => name !== 'features').join('|');
  const naming = new RegExp(`from '[^']*/features/|\\b(config|defaults|given)[?!]?\\.(${names})\\b`);
  const filesThatName = (folder: string) =>
    readdirSync(join(projectRoot, folder), { recursive: true }).filter(
      (file) => file.endsWith('.ts') && naming.test(readFileSync(join(projectRoot, folder, file), 'utf8')),
    );

  expect(filesThatName('src/core')).toEqual([]);
  expect(filesThatName('src/features').length).toBeGreaterThan(10);
});
