// What a program does while a test tool is in place. It runs on axios too, whose results are the standard.
const { Readable } = require('node:stream');

const { setTimeout: realTimeout, clearTimeout: clearRealTimeout } = globalThis;
const RealPromise = Promise;

async function textOf(stream) {
  let text = '';
  for await (const chunk of stream) text += Buffer.from(chunk);
  return text;
}

function stepsOf(client, { url, http2 }, { tick, file }) {
  const data = async (call) => (await call).data;
  const failure = (call) => call.then(String, (error) => `${error.isAxiosError} ${error.status}`);
  const steps = {
    get: () => data(client.get(`${url}/echo`)),
    post: () => data(client.post(`${url}/echo`, { name: 'Zoë' })),
    reuse: () => data(client.post(`${url}/echo`, 'again', { timeout: 60_000 })),
    redirect: () => data(client.get(`${url}/login`)),
    gzip: () => data(client.get(`${url}/gzip`)),
    stream: async () => textOf(await data(client.get(`${url}/gzip`, { responseType: 'stream' }))),
    upload: () => data(client.put(`${url}/echo`, Readable.from([Buffer.from('a'), Buffer.from('b')]))),
    progress: () => data(client.post(`${url}/echo`, 'x', { onUploadProgress() {}, onDownloadProgress() {} })),
    missing: () => failure(client.get(`${url}/missing`)),
    dataUrl: () => data(client.get('data:text/plain,inline')),
  };
  if (tick)
    steps.timeout = async () => {
      let state = 'waiting';
      const call = client.get(`${url}/silent`, { timeout: 60_000 }).catch(() => (state = 'timed out'));
      await client.get(`${url}/echo`);
      tick(59_000);
      await client.get(`${url}/echo`);
      const early = state;
      tick(1000);
      await call;
      return `${early}, ${state}`;
    };
  if (client.defaults.adapter !== 'http') return steps;
  const proxy = { protocol: 'http', host: '127.0.0.1', port: Number(new URL(url).port) };
  const named = `http://named.test:${proxy.port}/echo`;
  return {
    ...steps,
    form: () => data(client.postForm(`${url}/form`, { name: 'Zoë', ...(file && { file: file() }) })),
    proxy: () => data(client.get(named, { proxy })),
    lookup: () => data(client.get(named, { lookup: (_name, _options, done) => done(null, '127.0.0.1', 4) })),
    http2: () => data(client.post(`${http2}/echo`, 'two', { httpVersion: 2 })),
  };
}

/** The result of each step on each adapter. An adapter's tour ends at the first step that hangs. */
module.exports = async function tour(axios, servers, tool = {}) {
  const results = {};
  for (const adapter of ['http', 'fetch']) {
    for (const [name, step] of Object.entries(stepsOf(axios.create({ adapter }), servers, tool))) {
      let timer;
      const limit = new RealPromise((resolve) => (timer = realTimeout(resolve, 20_000, 'hangs')));
      const result = await RealPromise.race([step().catch((error) => `fails: ${error.message}`), limit]);
      clearRealTimeout(timer);
      results[`${adapter} ${name}`] = result;
      if (result === 'hangs') break;
    }
  }
  return results;
};
