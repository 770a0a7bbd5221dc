import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { serve } from '../support/server';

/** Runs each call clean, then with each key on `Object.prototype`, and prints those whose outcome changed. */
const PROGRAM = `
const [library, url, keys] = process.argv.slice(1);
const $ = require(library);
const calls = {
  get: () => $.get(url, { params: { a: [1] }, paramsSerializer: {}, auth: { username: 'me' } }),
  post: () => $.create().post(url, { a: 1 }),
  refused: () => $.get(url + '/refuse').catch((error) => error.response),
  direct: () => $.getAdapter('http')({ url, method: 'get', headers: {} }),
  // In axios, any such key changes the request that follows a redirect.
  ...(library !== 'axios' && { redirected: () => $.get(url + '/redirect') }),
};
const run = async (call) => JSON.stringify((await call()).data);
(async () => {
  const changed = [];
  for (const [name, call] of Object.entries(calls)) {
    const clean = await run(call);
    for (const key of keys.split(' ')) {
      Object.prototype[key] = /^(get|set|getReader|read|serialize|encode)$/.test(key) ? () => 'x' : 'polluted';
      // axios itself takes a plain body with this for a stream.
      if (key === 'pipe' && !(library === 'axios' && name === 'post')) Object.prototype.pipe = () => {};
      const outcome = await run(call).catch((error) => error.message);
      delete Object.prototype[key];
      if (outcome !== clean) changed.push(name + ' with ' + key + ': ' + outcome);
    }
  }
  console.log(changed.join('\\n'));
})();
`;

const KEYS = [
  'get set value writable pipe getReader read size username password auth proxy data params baseURL serialize encode',
  'transport httpAgent socketPath lookup family httpVersion responseType responseEncoding transformResponse adapter',
  'retry json body hooks cookies',
].join(' ');

test.each(['axios', process.env.DIFFERENTIAL_ON ?? 'rezo'])(
  '%s ignores what is added to Object.prototype',
  async (library) => {
    const { url } = await serve(({ method, url: path, rawHeaders, body }, response) => {
      if (path === '/redirect') return response.writeHead(302, { location: '/' }).end();
      response.statusCode = path === '/refuse' ? 500 : 200;
      return response.end(JSON.stringify([method, path, rawHeaders, String(body)]));
    });
    const { stdout } = await promisify(execFile)(process.execPath, ['-e', PROGRAM, library, url, KEYS]);
    expect(stdout).toBe('\n');
  },
  30_000,
);
