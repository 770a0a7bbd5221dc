import { cp } from 'node:fs/promises';
import { join } from 'node:path';
import { beforeAll, describe, expect, inject, test } from 'vitest';
import { packedTarball, projectWith } from '../support/installed';
import { outputOf, runCommand } from '../support/program';
import { AXIOS_VERSION } from '../support/versions';

// One app holds every case. Metro bundles it with React Native's own network classes, and Hermes runs it.

const tools = [
  'react-native@0.86.3',
  '@react-native/metro-config@0.86.3',
  '@react-native/babel-preset@0.86.3',
  'metro@0.84.6',
  'hermes-engine-cli@0.12.0',
  `axios@${AXIOS_VERSION}`,
];

const results: Record<string, Record<string, any>> = {};
let metroOutput: string;

beforeAll(async () => {
  const cwd = await projectWith(await packedTarball(), ...tools);
  await cp(join(import.meta.dirname, 'react-native'), cwd, { recursive: true });
  const run = (program: string, ...args: string[]) =>
    runCommand(join(cwd, 'node_modules', program), args, {
      cwd,
      env: { TMPDIR: inject('runFolder') },
      timeout: 400_000,
    });
  const engine = `hermes-engine-cli/${process.platform === 'darwin' ? 'osx' : 'linux64'}-bin/hermes`;

  const bundling = run('.bin/metro', 'build', 'app.js', '--platform=android', '--out=bundle.js');
  metroOutput = (await outputOf(bundling)) + (await bundling).stderr;

  for (const line of (await outputOf(run(engine, '-w', 'bundle.js'))).split('\n')) {
    const [library, title, outcome] = JSON.parse(line);
    (results[library] ??= {})[title] = outcome;
  }
}, 600_000);

test('Metro finds every entry point without a warning', () => {
  expect(metroOutput).toContain('Done writing bundle output');
  expect(metroOutput).not.toMatch(/WARN.*rezo/);
});

test.each(['rezo', 'rezo/core', 'rezo by require'])('%s sends and gives what axios does', (library) => {
  const { axios } = results;
  expect(axios.GET.value.data).toEqual({ name: 'Zoë' });
  expect(axios['a network failure'].error.native).toBe('Unable to resolve host');
  expect(axios['a file by its uri'].sent[0].body.uri).toBe('file:///photo.jpg');
  // A case with a slip in it would fail alike on both.
  expect(Object.values(axios).filter(({ error, hangs }) => hangs || (error && !error.code))).toEqual([]);

  for (const title of Object.keys(axios)) expect.soft(results[library][title], title).toEqual(axios[title]);
});

const refused = { error: { code: 'ERR_NOT_SUPPORT' }, sent: [] };
const aborted = [{ isAborted: true }];
const sentTo = (...paths: string[]) => paths.map((path) => ({ url: `https://api.test/${path}` }));
const withoutCredentials = { headers: expect.not.objectContaining({ authorization: expect.anything() }) };

const expected = {
  'a URL object': { value: { name: 'Zoë' }, sent: sentTo('user?a=1') },
  timeout: { error: { code: 'ECONNABORTED' }, sent: aborted },
  'total timeout': { value: 'total', sent: aborted },
  retry: { value: 3 },
  'retry of a POST': { value: 3 },
  'rate-limit wait': { value: 200, sent: sentTo('v1/limited', 'v1/limited') },
  cache: { value: 201 },
  queue: { value: 80 },
  hooks: { value: ['/user', { name: 'Zoë' }] },
  bearer: { value: 'secret' },
  'bearer and another origin': { value: 401, sent: [withoutCredentials] },
  cookies: { value: 'sid=1' },
  'a cookie jar': refused,
  form: { sent: [{ body: { string: 'a=%C3%A9%20&b%5B0%5D=1' } }] },
  'a schema': { value: 'Zoë' },
  responseEncoding: { value: '\x89\0\xff' },
  'error details': { value: [true, 'string'] },
  paginate: { value: [1, 2, 3, 4], sent: sentTo('v1/pages', 'v1/pages?page=2', 'v2/last') },
  'paginate to another origin': {
    value: [1, 4],
    sent: [{ headers: { authorization: 'mine' } }, withoutCredentials],
  },
  events: {
    value: [{ data: 'é😀', id: '7' }, { data: 'again' }],
    sent: [{}, { headers: { 'last-event-id': '7' }, isAborted: true }],
  },
  'events that are refused': { error: { response: { status: 404, data: { reason: 'né' } } } },
  'events and a signal': { error: { code: 'ERR_CANCELED' }, sent: aborted },
  // Each line comes when it arrives, in milliseconds.
  jsonLines: {
    value: [
      ['é', 30],
      [2, 430],
    ],
  },
  stream: { value: [137, 0, 255] },
  download: refused,
  upload: { value: [5, 10] },
  fetch: {
    value: [404, 'https://api.test/v1/missing', '{"reason":"né"}', { reason: 'né' }],
    sent: [{ body: { string: 'é' } }],
  },
  'fetch of bytes': { value: [137, 0, 255] },
  'fetch with a Blob': { value: 204, sent: [{ blob: 3 }] },
  'fetch with a Request': { value: 200, sent: [{ body: { formData: [{}, { uri: 'file:///photo.jpg' }] } }] },
  'fetch and a signal': { value: 'AbortError', sent: aborted },
};

describe.each(['rezo', 'rezo by require', 'rezo with a late polyfill'])('the features of %s', (library) => {
  test.each(Object.entries(expected))('%s', (title, outcome) => {
    expect(results[library][title]).toMatchObject(outcome);
  });
});
