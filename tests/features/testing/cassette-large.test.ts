import { readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import zlib from 'node:zlib';
import { Rezo } from 'rezo';
import { cassette } from 'rezo/testing';
import { describe, expect, test } from 'vitest';
import { temporaryFolder } from '../../support/folder';
import { outputOf, runProgram } from '../../support/program';
import { serve } from '../../support/server';

const MIB = 1024 ** 2;
const SECRET = 'k7Qw2xV9pL4mZ8rT';
/** Enough for what follows it to be written in place. */
const FILLER = 'é '.repeat(30_000);
const entriesIn = (path) => JSON.parse(readFileSync(path, 'utf8')).log.entries;

async function recorded() {
  const streams: any[] = [];
  const { url } = await serve(({ url: path }, response) => {
    if (path === '/events') {
      streams.push(response.writeHead(200, { 'content-type': 'text/event-stream' }));
      response.write('data: first\n\n');
    } else response.end(path === '/filler' ? FILLER : `é ${path}`);
  });
  const folder = temporaryFolder();
  const path = join(folder, 'api.har');
  const api = new Rezo({ baseURL: url, features: [cassette(path)] });
  await api.get('/filler');
  return { api, url, folder, path, streams };
}

describe('a long recording', () => {
  test('holds each exchange when its call settles, in the order of the requests', async () => {
    const { api, folder, path } = await recorded();
    const paths = Array.from({ length: 12 }, (_, index) => `/${index}`);
    const texts = () => entriesIn(path).map(({ response }) => response.content.text);

    await Promise.all(paths.map((each) => api.get(each).then(({ data }) => expect(texts()).toContain(data))));

    expect(texts()).toEqual([FILLER, ...paths.map((each) => `é ${each}`)]);
    expect(readdirSync(folder)).toEqual(['api.har']);
  });

  test('holds each event when the program sees it, and masks a secret wherever it stood', async () => {
    const { api, path, streams } = await recorded();
    const events = api.events('/events', { reconnect: false })[Symbol.asyncIterator]();
    await events.next();
    await api.get(`/quotes/${SECRET}`);
    let expected = 'data: first\n\n';

    for (const data of [
      'é "a"',
      `{"access_token":"${SECRET}"}`,
      `again ${SECRET}`,
      '{"token":"b3Nf6Hs1Jd5Yc0Ug"}',
    ]) {
      streams[0].write(`data: ${data.slice(0, 4)}`);
      streams[0].write(`${data.slice(4)}\n\n`);
      await events.next();
      expected += `data: ${data.replace(SECRET, 'REDACTED-1').replace(/b3\w+/, 'REDACTED-2')}\n\n`;
      expect(entriesIn(path)[1].response.content).toMatchObject({
        text: expected,
        size: Buffer.byteLength(expected),
      });
    }

    expect(readFileSync(path, 'utf8')).not.toContain(SECRET);
    streams[0].end('data: cut');
    await events.next();
    expect(entriesIn(path).map(({ response }) => response.content.text)).toEqual([
      FILLER,
      `${expected}data: cut`,
      'é /quotes/REDACTED-1',
    ]);
  });

  test.each([
    ['gzip', 'utf8', zlib.createGzip],
    ['deflate', 'utf8', zlib.createDeflate],
    ['deflate', 'latin1', zlib.createDeflateRaw],
    ['br', 'utf8', zlib.createBrotliCompress],
    [undefined, 'latin1', undefined],
  ] as const)('holds each event of a stream with the coding %s, in %s', async (coding, charset, compress) => {
    const { api, path } = await recorded();
    let body: any;
    const send = (text) => (body.write(text, charset), compress && body.flush());
    let sent = `data: ${FILLER}${SECRET}\n\n`;
    const { url } = await serve((_request, response) => {
      const headers = { 'content-type': 'text/event-stream', ...(coding && { 'content-encoding': coding }) };
      response.writeHead(200, headers);
      body = compress?.() ?? response;
      if (compress) body.pipe(response);
      send(sent);
    });
    const events = api.events(url, { reconnect: false })[Symbol.asyncIterator]();
    const saved = () => {
      const { text, encoding, size } = entriesIn(path)[1].response.content;
      const bytes = Buffer.from(text, encoding);
      expect(size).toBe(bytes.length);
      return bytes.toString(charset);
    };
    await events.next();

    for (const data of ['é', 'éa', 'a', 'abc', `{"access_token":"${SECRET}"}`, 'é', 'ab']) {
      send(`data: ${data}\n\n`);
      await events.next();
      sent += `data: ${data}\n\n`;
      if (data.includes(SECRET)) sent = sent.replaceAll(SECRET, 'REDACTED-1');
      expect(saved()).toBe(sent);
    }
    body.end();
    await events.next();
    expect(saved()).toBe(sent);
  });

  test('holds each event of a stream that stays compressed, and replays it so', async () => {
    const { api, folder, path } = await recorded();
    const body = zlib.createGzip({ flush: zlib.constants.Z_SYNC_FLUSH });
    const { url } = await serve((_request, response) => {
      body.pipe(response.writeHead(200, { 'content-type': 'text/event-stream', 'content-encoding': 'gzip' }));
      body.write('data: first\n\n');
    });
    const open = async (client) =>
      (await client.get(url, { decompress: false, responseType: 'stream' })).data[Symbol.asyncIterator]();
    async function replayed(name) {
      writeFileSync(join(folder, name), readFileSync(path));
      const chunks = await open(new Rezo({ features: [cassette(join(folder, name))] }));
      const { value } = await chunks.next();
      await chunks.return();
      return String(zlib.gunzipSync(value));
    }
    const chunks = await open(api);
    let received = Buffer.alloc(0);
    const text = () => String(zlib.gunzipSync(received, { finishFlush: zlib.constants.Z_SYNC_FLUSH }));

    for (const data of ['é', `{"token":"${SECRET}"}`, 'last']) {
      body.write(`data: ${data}\n\n`);
      while (!text().endsWith(`${data}\n\n`))
        received = Buffer.concat([received, (await chunks.next()).value]);
      expect(await replayed('open.har')).toBe(text().replace(SECRET, 'REDACTED-1'));
    }
    body.end();
    while (!(await chunks.next()).done);
    expect(await replayed('ended.har')).toBe(text().replace(SECRET, 'REDACTED-1'));
  });

  test('answers newly signed requests in turn, and a placeholder with its own entry', async () => {
    let turn = 0;
    const { url } = await serve((_request, response) => response.end(`turn ${++turn}`));
    const path = join(temporaryFolder(), 'api.har');
    const open = () => new Rezo({ baseURL: url, features: [cassette(path)] });
    const ask = async (api, signature) => (await api.get('/', { params: { signature } })).data;
    const recorder = open();
    for (const index of [1, 2, 3, 4]) await ask(recorder, SECRET + index);

    const api = open();
    expect(await ask(api, 'new-a')).toBe('turn 1');
    expect(await ask(api, 'REDACTED-3')).toBe('turn 3');
    expect(await ask(api, 'new-b')).toBe('turn 2');
    expect(await ask(api, 'new-c')).toBe('turn 4');
  });

  test('masks a secret that was quoted long before it was known', async () => {
    const { api, path } = await recorded();
    const secrets = [1, 2, 3].map((index) => SECRET + index);
    for (const each of secrets) await api.get(`/quotes/${each}`).then(() => api.get('/filler'));
    for (const each of secrets) {
      expect(readFileSync(path, 'utf8')).toContain(each);
      await api.get('/', { params: { access_token: each } });
      expect(readFileSync(path, 'utf8')).not.toContain(each);
      // After many searches, a recording is searched through an index.
      for (let count = 0; count < 30; count++)
        await api.get('/', { params: { api_key: `${count}x${each.toLowerCase()}` } });
    }
  });

  test('replays each request by its secrets, and never by a mix of two entries', async () => {
    const { url } = await serve(({ headers }, response) =>
      response.end(`user ${headers.authorization!.at(-1)}`),
    );
    const path = join(temporaryFolder(), 'api.har');
    const open = () => new Rezo({ baseURL: url, features: [cassette(path)] });
    const ask = (api, first, second = first, third = first) =>
      api.get('/', {
        params: { api_key: `a${SECRET}${first}`, access_token: `b${SECRET}${second}` },
        headers: { authorization: `Bearer c${SECRET}${third}` },
      });
    const recorder = open();
    for (const user of [1, 2, 3]) await ask(recorder, user);

    const api = open();
    for (const user of [3, 1, 2, 3]) expect((await ask(api, user)).data).toBe(`user ${user}`);
    await expect(ask(api, 1, 2)).rejects.toMatchObject({ code: 'ERR_MOCK_UNMATCHED' });
    await expect(ask(api, 1, 1, 2)).rejects.toMatchObject({ code: 'ERR_MOCK_UNMATCHED' });
  });

  test('is not overwritten once something else has changed it', async () => {
    const { api, path } = await recorded();
    writeFileSync(path, 'mine');

    await expect(api.get('/1')).rejects.toThrow('something else has changed it');
    expect(readFileSync(path, 'utf8')).toBe('mine');
  });

  test('loses nothing if it is killed in the middle of a write', async () => {
    const { url, path } = await recorded();
    const { code } = await runProgram(`import fs from 'node:fs';
      import { Rezo } from 'rezo';
      import { cassette } from 'rezo/testing';
      const api = new Rezo({ baseURL: '${url}', features: [cassette(${JSON.stringify(path)}, { mode: 'record' })] });
      await api.get('/filler');
      await api.get('/1');
      const { writeSync } = fs;
      fs.writeSync = (descriptor, bytes, offset, length, position) => {
        if (!position) return writeSync(descriptor, bytes, offset, length);
        writeSync(descriptor, bytes, offset, length >> 1, position);
        process.kill(process.pid, 'SIGKILL');
      };
      await api.get('/2');`);
    expect(code).not.toBe(0);

    const api = new Rezo({ baseURL: url, features: [cassette(path, { mode: 'replay' })] });
    const replies = await Promise.all(['/filler', '/1', '/2'].map((each) => api.get(each)));
    expect(replies.map(({ data }) => data)).toEqual([FILLER, 'é /1', 'é /2']);

    const damaged = readFileSync(path);
    rmSync(`${path}.journal`);
    expect(() => cassette(path)).toThrow(/killed, it needs the file .*api\.har\.journal, which is missing/);
    expect(readFileSync(path).equals(damaged)).toBe(true);
  });
});

describe('under a cap on memory', () => {
  function sparse(path, size) {
    writeFileSync(path, '');
    truncateSync(path, size);
  }
  function refusal(path, cap = 200) {
    const source = `import { cassette } from 'rezo/testing';
      try { cassette(${JSON.stringify(path)}); } catch (error) { console.log(error.code, error.message); }
      if (process.memoryUsage.rss() > ${cap * MIB}) process.exit(9);`;
    return outputOf(runProgram(source, { nodeOptions: ['--max-old-space-size=64'] }));
  }
  function attaching(sizes) {
    const folder = temporaryFolder();
    const entries = sizes.map((size, index) => {
      sparse(join(folder, `${index}`), size);
      const response = { status: 200, content: { _file: `${index}` } };
      return { request: { method: 'GET', url: 'http://api.test/' }, response };
    });
    writeFileSync(join(folder, 'api.har'), JSON.stringify({ log: { entries } }));
    return join(folder, 'api.har');
  }

  test('a cassette of 700 MiB is refused unread', async () => {
    const path = join(temporaryFolder(), 'api.har');
    sparse(path, 700 * MIB);

    expect(await refusal(path)).toMatch(/^ERR_CASSETTE_FILE .*larger than 500 MiB/);
  });

  test('so is a large attached body', async () => {
    expect(await refusal(attaching([700 * MIB]))).toMatch(/_file must be a file of at most 64 MiB/);
  });

  test('attached bodies have a limit together', async () => {
    expect(await refusal(attaching(Array(40).fill(60 * MIB)), 800)).toMatch(
      /together are larger than 500 MiB/,
    );
  });
});
