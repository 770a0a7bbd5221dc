import { equal, has, ok, rejects } from '../assert';
import { readText, topic } from '../case';

export const { cases, add } = topic();

const READINGS = {
  'JSON in any text': [{ text: '{"a":1}' }, {}, { a: 1 }],
  'broken JSON as text': [{ text: '{a' }, { responseType: 'json' }, '{a'],
  'text unparsed': [{ text: '1' }, { responseType: 'text' }, '1'],
  'auto JSON': [{ text: '1', 'h-content-type': 'application/json' }, { responseType: 'auto' }, 1],
  'auto text': [{ text: '1', 'h-content-type': 'text/plain' }, { responseType: 'auto' }, '1'],
  'a declared charset': [{ hex: '80e9', 'h-content-type': 'text/plain; charset=iso-8859-1' }, {}, '€é'],
  'mislabelled UTF-8': [
    { text: 'é', 'h-content-type': 'text/plain; charset=iso-8859-1' },
    {},
    'é',
    'rawBody',
  ],
  'a BOM': [{ hex: 'fffee900' }, {}, 'é'],
  responseEncoding: [{ text: 'é' }, { responseEncoding: 'latin1' }, 'Ã©'],
  'an empty gzip body': [{ 'h-content-encoding': 'gzip' }, {}, ''],
  'a gzip 204': [{ status: 204, 'h-content-encoding': 'gzip' }, {}, ''],
  'a gzip HEAD': [{ text: 'hi', 'h-content-encoding': 'gzip' }, { method: 'head' }, ''],
};
for (const [name, [query, options, data, ...needs]] of Object.entries(READINGS)) {
  add(
    `reads ${name}`,
    async ({ client, at }) => has(await client(at('reply', query), options), { data }),
    ...needs,
  );
}

for (const responseType of ['arraybuffer', 'arrayBuffer', 'buffer', 'auto']) {
  add(`reads bytes as ${responseType}`, async ({ client, at }) => {
    const { data } = await client(at('reply', { hex: '00ff', 'h-content-type': 'image/png' }), {
      responseType,
    });
    equal([...new Uint8Array(data)], [0, 255]);
  });
}

add('reads a Blob and FormData', async ({ client, at }) => {
  const url = at('reply', { text: 'a=1', 'h-content-type': 'application/x-www-form-urlencoded' });
  equal(await (await client(url, { responseType: 'blob' })).data.text(), 'a=1');
  equal((await client(url, { responseType: 'formdata' })).data.get('a'), '1');
});

add(
  'reads a stream, which fails when cut or too large',
  async ({ client, at }) => {
    const read = async (url, options?) =>
      readText((await client(url, { responseType: 'stream', ...options })).data);
    equal(await read(at('drip', { count: 3, every: 2 })), 'xxx');
    await rejects(read(at('cut', { text: 'a' })), { code: 'ERR_BAD_RESPONSE' });
    await rejects(read(at('reply', { text: 'abc' }), { maxContentLength: 2 }), {
      message: /maxContentLength/,
    });
  },
  'streamDownload',
);

const coded = (codings, header = codings) => ({
  text: 'abc',
  repeat: 500,
  codings,
  'h-content-encoding': header,
});

for (const [codings, header] of [
  ['gzip', 'gzip'],
  ['gzip', 'GZIP'],
  ['gzip', 'x-gzip'],
  ['deflate', 'deflate'],
  ['raw', 'deflate'],
  ['br', 'br'],
  ['gzip,br', 'gzip, br'],
]) {
  add(`decodes ${codings} labelled ${header}`, async ({ client, at }) => {
    // As in axios, fetch and xhr keep the header. `res` marks the http adapter, and `path` undici and curl.
    const response = await client(at('reply', coded(codings, header)));
    has(response, {
      data: 'abc'.repeat(500),
      'headers.content-encoding': response.request.res || response.request.path ? undefined : header,
    });
  });
}

add(
  'tolerates a missing gzip trailer, but not missing data',
  async ({ client, at }) => {
    has(await client(at('reply', { ...coded('gzip'), drop: 8 })), { 'data.length': 1500 });
    await rejects(client(at('reply', { ...coded('gzip'), drop: 14 })), { isAxiosError: true });
  },
  'node',
);

add(
  'counts wire bytes, and keeps them with decompress: false',
  async ({ client, at }) => {
    const url = at('reply', coded('gzip'));
    const raw = await client(url, { decompress: false, responseType: 'buffer' });
    has(raw, { 'data.0': 0x1f, 'headers.content-encoding': 'gzip' });
    equal((await client(url)).sizes, { wire: raw.data.length, decoded: 1500 });
  },
  'node',
);

add('applies maxContentLength to decoded bytes', async ({ client, at }) => {
  const url = at('reply', coded('gzip'));
  has(await client(url, { maxContentLength: 1500 }), { status: 200 });
  await rejects(client(url, { maxContentLength: 1499 }), {
    code: 'ERR_BAD_RESPONSE',
    message: 'maxContentLength size of 1499 exceeded',
  });
  await rejects(client(url, { maxContentLength: 1499, responseType: 'arraybuffer' }), {
    code: 'ERR_BAD_RESPONSE',
  });
});

for (const [status, code, isRetryable] of [
  [404, 'ERR_BAD_REQUEST', false],
  [503, 'ERR_BAD_RESPONSE', true],
]) {
  add(`rejects ${status} unless validateStatus allows it`, async ({ client, at }) => {
    const url = at('reply', { status, text: '[1]' });
    const message = `Request failed with status code ${status}`;
    await rejects(client(url), {
      code,
      message,
      status,
      isRetryable,
      isHttpError: true,
      isNetworkError: false,
      'response.data': [1],
    });
    has(await client(url, { validateStatus: null }), { status });
  });
}

add(
  'gives the status text',
  async ({ client, at }) => has(await client(at('echo')), { statusText: 'OK' }),
  'http1',
);

add('describes the exchange', async ({ client, at }) => {
  const url = at('drip', { count: 2, every: 20, 'h-X-A': 'b' });
  const response = await client(url);
  has(response, { finalUrl: url, redirects: [], attempts: 1, 'sizes.decoded': 2, 'headers.x-a': 'b' });
  const { total, firstByte } = response.timings;
  ok(total >= 40 && firstByte > 0 && firstByte <= total, 'the timings span the exchange');
});

add(
  'refuses more than five stacked codings',
  async ({ client, at }) => {
    await rejects(client(at('reply', coded(Array(6).fill('gzip').join()))), { code: 'ERR_BAD_RESPONSE' });
  },
  'node',
);
