import zlib from 'node:zlib';
import rezo from 'rezo';
import { describe, expect, test } from 'vitest';
import { failureOf } from '../support/failure';
import { outputOf, runProgram } from '../support/program';
import { serveRaw } from '../support/server';
import { wires } from '../support/wires';
import { flood, serveFor } from './body-support';

const MIB = 1024 ** 2;
const member = zlib.gzipSync(Buffer.alloc(16 * MIB));
/** 2 GiB of zeros. */
const bomb = Buffer.concat(Array(128).fill(member));

/** The error of `call`, in a child that dies past 64 MB of heap, `cap` MiB in all, or its time. */
async function refusal(call: string, cap = 400) {
  const source = `import rezo from 'rezo';
    setInterval(() => process.memoryUsage.rss() > ${cap * MIB} && process.exit(9), 20).unref();
    const error = await (async () => { ${call} })().then(() => ({}), (error) => error);
    JSON.stringify(error);
    console.log(error.message, error.suggestion);`;
  return outputOf(runProgram(source, { nodeOptions: ['--max-old-space-size=64'], timeout: 55_000 }));
}

describe.each(wires)('limits on %s', { timeout: 60_000 }, (adapter) => {
  const get = (url, config = {}) => `await rezo.get('${url}', ${JSON.stringify({ adapter, ...config })})`;
  const coded = (coding, body) =>
    serveFor(adapter, (_, response) => response.writeHead(200, { 'content-encoding': coding }).end(body));

  test('a compression bomb stops at 1 GiB, and needs little more than that', async () => {
    const { url } = await coded('gzip', bomb);
    expect(await refusal(get(url, { responseType: 'buffer' }), 1400)).toMatch(
      /1073741824 exceeded Raise maxContentLength/,
    );
  });

  test('a stacked bomb stops at maxContentLength', async () => {
    const { url } = await coded('gzip, gzip, deflate', zlib.deflateSync(zlib.gzipSync(bomb)));
    expect(await refusal(get(url, { maxContentLength: 20 * MIB }))).toMatch(/20971520 exceeded Raise/);
  });

  test('an endless body stops at maxContentLength', async () => {
    const { url } = await serveFor(adapter, (_, response) => flood(response, Buffer.alloc(MIB)));
    expect(await refusal(get(url, { maxContentLength: 20 * MIB }))).toMatch(/20971520 exceeded Raise/);
  });

  test.each([
    ['after its data', zlib.gzipSync('hi')],
    ['in its header', Buffer.from('1f8b0808000000000003', 'hex')],
  ])('gzip that is endless %s is refused', async (_, start) => {
    const { url } = await serveFor(adapter, (_request, response) => {
      response.writeHead(200, { 'content-encoding': 'gzip' }).write(start);
      flood(response, Buffer.alloc(MIB, 'a'));
    });
    expect((await failureOf(rezo.get(url, { adapter }))).message).toMatch(/padding.*4 MiB/);
  });

  test('six stacked codings are refused', async () => {
    const { url } = await coded(Array(6).fill('gzip').join(), member);
    expect((await failureOf(rezo.get(url, { adapter }))).message).toContain('the limit is 5');
  });

  test.each([
    ['events', 'maxEventSize'],
    ['jsonLines', 'maxLineSize'],
  ])('%s refuses a line past 16 MiB', async (method, option) => {
    const { url } = await serveFor(adapter, (_, response) =>
      flood(response.writeHead(200, { 'content-type': 'text/event-stream' }), Buffer.alloc(MIB, 'a')),
    );
    const error = await failureOf(rezo[method](url, { adapter })[Symbol.asyncIterator]().next());
    expect(error.message).toContain(`${option} limit of 16777216`);
  });
});

describe('limits', { timeout: 60_000 }, () => {
  test('text stops at what a string can hold, and the error says what to do instead', async () => {
    const { url } = await serveFor('http', (_, response) =>
      response.writeHead(200, { 'content-length': 600 * MIB }).write('a'),
    );
    expect((await failureOf(rezo.get(url))).suggestion).toContain("responseType: 'buffer'");
  });

  test('an endless body of one-byte chunks costs no more than its bytes', async () => {
    const { url } = await serveRaw((socket) =>
      socket.once('data', () => {
        socket.write('HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n');
        flood(socket, Buffer.from('1\r\na\r\n'.repeat(10_000)));
      }),
    );
    expect(await refusal(`await rezo.get('${url}', { maxContentLength: 1e6 })`)).toContain(
      '1000000 exceeded',
    );
  });

  test('an upload of one-byte chunks costs no more than its bytes', async () => {
    const { url } = await serveRaw((socket) => socket.resume());
    const call = `async function* bytes() { for (;;) yield Buffer.from('a'); }
      await rezo.post('${url}', bytes(), { maxBodyLength: 6e5 })`;
    expect(await refusal(call)).toContain('Raise maxBodyLength');
  });

  const SHAPES = `const adapter = async (config) => { rezo.getUri(config); throw new rezo.AxiosError('Sent', 'SENT', config); };
    class Link { constructor(next) { this.next = next; } }
    let deep = {}, list = [], chain;
    for (let level = 0; level < 20000; level++) [deep, list, chain] = [{ deep }, [list], new Link(chain)];
    const createWeb = (size) => {
      const nodes = Array.from({ length: size }, () => ({}));
      return nodes.map((node) => Object.assign(node, nodes))[0];
    };
    const web = createWeb(60);`;
  const send = (config) => refusal(`${SHAPES} await rezo.post('/', undefined, { adapter, ...${config} })`);

  test.each([
    '{ params: deep }',
    '{ params: { list } }',
    "{ params: { chain }, paramsSerializer: { arrayFormat: 'repeat' } }",
    '{ form: { chain } }',
    '{ formData: deep }',
  ])('nesting stops at 100 in %s', async (config) => {
    expect(await send(config)).toMatch(/Max depth: 100 .*raise maxDepth/);
  });

  test.each(['params', 'form', 'formData', 'json'])('a web of cycles in %s is refused', async (option) => {
    expect(await send(`{ ${option}: web }`)).toMatch(/circular/i);
  });

  test("a plugin's deep or circular option passes through", async () => {
    const call = `${SHAPES} await rezo.create({ web, deep, pair: createWeb(2) })('/', { adapter, web, deep, pair: createWeb(2) })`;
    expect(await refusal(call)).toMatch(/^Sent/);
  });

  test('formSerializer.maxDepth raises the limit for the form option', async () => {
    const form = Array.from({ length: 120 }).reduce((a) => ({ a }), 1);
    const adapter = async (config) => ({ status: 200, headers: {}, data: config.data, config });
    const { data } = await rezo('/', { method: 'post', adapter, form, formSerializer: { maxDepth: 200 } });
    expect(data).toBe(`a${'%5Ba%5D'.repeat(119)}=1`);
  });
});
