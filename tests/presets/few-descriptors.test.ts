import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { outputOf, runCommand } from '../support/program';
import { serve } from '../support/server';

// The program's source is CommonJS, in an async function. `exhaust()` takes every free file descriptor, and returns
// a function that frees them.
async function runWithFewDescriptors(body: string) {
  const server = await serve(({ url, headers }, response) => {
    if (url === '/login') return response.writeHead(302, { location: '/me', 'set-cookie': 'a=1' }).end();
    if (url === '/sjis')
      return response
        .writeHead(200, { 'content-type': 'text/plain; charset=shift_jis' })
        .end('\x82\xa0', 'latin1');
    if (url === '/cyrillic')
      return response.writeHead(200, { 'content-type': 'text/plain; charset=koi8-r' }).end('\xf1', 'latin1');
    const head = { 'content-encoding': 'gzip', 'ratelimit-remaining': '9999', 'ratelimit-reset': '1' };
    response.writeHead(200, head).end(gzipSync(headers.cookie ?? 'none'));
  });
  const source = `
    const rezo = require('rezo'), { Rezo } = rezo, baseURL = '${server.url}', { stdout } = process;
    const outcomeOf = (use) => (async () => use())().then(({ data }) => data ?? 'made', (error) => error.code);
    function exhaust() {
      const held = [];
      try { for (;;) held.push(fs.openSync('/dev/null')); } catch {}
      return () => held.forEach((descriptor) => fs.closeSync(descriptor));
    }
    (async () => { ${body} })().then((result) => stdout.write(JSON.stringify(result)));`;
  const script = 'ulimit -n 256 && exec "$0" --eval "$1"';
  return JSON.parse(await outputOf(runCommand('sh', ['-c', script, process.execPath, source])));
}

describe.skipIf(process.platform === 'win32')('with 256 file descriptors', () => {
  test.each([
    ['new Rezo({ baseURL })', '{}'],
    ['rezo.create({ baseURL })', '{ jar: true }'],
  ])('a first burst on %s with %s fails only calls that get no socket', async (client, options) => {
    const { burst, later } = await runWithFewDescriptors(`
      const client = ${client};
      const calls = Array.from({ length: 400 }, () => client.get('/login', ${options}));
      const burst = await Promise.all(calls.map((call) => call.then(({ data }) => data, (error) => error.cause?.syscall + ' ' + error.code)));
      return { burst: [...new Set(burst)].sort(), later: await outcomeOf(() => new Rezo({ baseURL }).get('/login')) };`);

    expect(burst).toEqual(['a=1', 'connect EMFILE']);
    expect(later).toBe('a=1');
  });

  test.each([
    ['the jar', `new Rezo({ baseURL }).get('/login')`, 'a=1'],
    ['a form', `rezo.toFormData({ a: 1 })`, 'made'],
    ['qs', `rezo.post(baseURL, undefined, { form: { a: [1] } })`, 'none'],
    ['a rare charset', `rezo.get(baseURL + '/sjis')`, 'あ'],
    ['retry', `rezo.get(baseURL, { retry: 1 })`, 'none'],
    ['an optional peer', `require('rezo/otel').otel()`, 'made'],
  ])('%s fails to load while none is free, and loads later', async (_name, use, expected) => {
    const outcomes = await runWithFewDescriptors(`
      require('rezo/otel');
      await rezo.get(baseURL);
      const free = exhaust();
      const first = await outcomeOf(() => ${use});
      free();
      return [first, await outcomeOf(() => ${use})];`);

    expect(outcomes).toEqual(['EMFILE', expected]);
  });

  test('a single-byte charset is decoded while none is free', async () => {
    const text = await runWithFewDescriptors(`
      await rezo.get(baseURL);
      exhaust();
      return outcomeOf(() => rezo.get(baseURL + '/cyrillic'));`);

    expect(text).toBe('Я');
  });

  test('an adaptive queue keeps its slot if none is free when the response arrives', async () => {
    const outcomes = await runWithFewDescriptors(`
      const client = new Rezo({ baseURL, queue: { concurrency: 1, adaptive: true }, timeouts: { total: 5000 } });
      let free;
      require('diagnostics_channel').subscribe('http.client.response.finish', () => (free ??= exhaust()));
      const first = await outcomeOf(() => client.get('/me'));
      free();
      return [first, await outcomeOf(() => client.get('/login'))];`);

    expect(outcomes).toEqual(['none', 'a=1']);
  });
});
