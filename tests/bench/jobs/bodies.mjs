// Sending and reading whole bodies: files, JSON, forms, text and compressed replies.
import { createHash } from 'node:crypto';
import { createReadStream, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliCompressSync, constants, gzipSync } from 'node:zlib';
import { formOf } from '../harness/bodies.mjs';
import { large, small } from '../harness/documents.mjs';
import { count, reply } from '../harness/jobs/replies.mjs';

export const packages = {
  'axios-retry': '4.5.0',
  'form-data': '4.0.7',
  'json-bigint': '1.0.0',
  zod: '4.6.7',
};

const MB = 1024 * 1024;
/** The large values are made by the jobs that send them, so that they weigh on no other job's heap. */
const { text: bigText, isCorrect: isBig } = large();
const page = '<p>Crème brûlée, served in a café on the Rue de Rivoli.</p>\n'.repeat(1000);
const fields = { title: 'Quarterly report', author: 'User 7', year: '2024' };
const file = Buffer.alloc(64_000, 'abcdefghijklmnopqrstuvwxyz');

const FIRST_ID = 1234567890123456789n;
const postsOf = (length) =>
  Array.from({ length }, (_, index) => ({
    id: FIRST_ID + BigInt(index),
    text: `Post ${index}`,
    likes: index,
  }));
const textOf = (posts) =>
  `[${posts.map(({ id, text, likes }) => `{"id":${id},"text":"${text}","likes":${likes}}`)}]`;

/** Servers compress on the fly at about this quality. */
const brotli = (text) => brotliCompressSync(text, { params: { [constants.BROTLI_PARAM_QUALITY]: 4 } });

export const routes = {
  '/count': count,
  '/small': reply(small.text),
  '/small.gz': reply(gzipSync(small.text), { 'content-encoding': 'gzip' }),
  '/small.br': reply(brotli(small.text), { 'content-encoding': 'br' }),
  '/large': reply(bigText),
  '/large.gz': reply(gzipSync(bigText), { 'content-encoding': 'gzip' }),
  '/large.br': reply(brotli(bigText), { 'content-encoding': 'br' }),
  '/latin1': reply(Buffer.from(page, 'latin1'), { 'content-type': 'text/html; charset=iso-8859-1' }),
  '/posts': reply(textOf(postsOf(5000))),
  '/post': reply(textOf(postsOf(3))),
};

const received = (size) => (response) => response.data.received === size;
/** The size of a form's boundary differs between clients. */
const receivedForm = ({ data }) => data.received > file.length + 300 && data.received < file.length + 700;

function get(path, config) {
  return ({ create, url }) => {
    const api = create();
    return () => api.get(url + path, config);
  };
}

/** `dataOf` makes the body anew for each request. */
function post(dataOf, method = 'post') {
  return ({ create, url }) => {
    const api = create();
    return () => api[method](`${url}/count`, dataOf());
  };
}

function postFile(size, method) {
  return (setting) => {
    const path = join(setting.folder, 'upload.bin');
    writeFileSync(path, Buffer.alloc(size, 'rezo'));
    return post(() => createReadStream(path), method)(setting);
  };
}

/** Reading the file is most of the cost. */
const uploadOf = (size) => ({
  target: 1,
  adapters: [],
  ours: postFile(size, 'upload'),
  theirs: postFile(size, 'post'),
  isCorrect: received(size),
});

/** `call` gets a client that keeps large integers exact. */
const withBigints = (call) => ({
  beside: 'json-bigint',
  adapters: [],
  ours({ create, url }) {
    const api = create({ bigint: true });
    return () => call(api, url);
  },
  async theirs({ create, url }) {
    const { parse, stringify } = (await import('json-bigint')).default({ useNativeBigInt: true });
    const api = create({
      headers: { 'Content-Type': 'application/json' },
      transformRequest: (data) => data && stringify(data),
      transformResponse: (text) => parse(text),
    });
    return () => call(api, url);
  },
});

async function usersSchema() {
  const { z } = await import('zod');
  const user = z.object({ id: z.number(), name: z.string(), email: z.string(), age: z.number() });
  return z.object({ users: z.array(user) });
}

let posts;
const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
const bigHash = sha256(bigText);

export const jobs = {
  'upload-large': { title: '`upload`, a file of 16 MB', inFlight: 1, ...uploadOf(16 * MB) },
  'upload-small': { title: '`upload`, a file of 1 kB', ...uploadOf(1024) },
  'put-file-retry': {
    title: 'PUT, a file of 1 MB, with `retry`',
    beside: 'axios-retry',
    // Reading the file is most of the cost.
    target: 1,
    inFlight: 4,
    adapters: [],
    ours: (setting) => postFile(MB, 'put')({ ...setting, create: () => setting.create({ retry: 2 }) }),
    async theirs(setting) {
      const api = setting.create();
      (await import('axios-retry')).default(api, { retries: 2 });
      return postFile(MB, 'put')({ ...setting, create: () => api });
    },
    isCorrect: received(MB),
  },
  'put-file': {
    title: 'PUT, a file of 1 MB, with progress',
    // Reading the file is most of the cost.
    target: 1,
    inFlight: 4,
    adapters: [],
    ours({ create, url, folder }) {
      const [api, path] = [create(), join(folder, 'upload.bin')];
      writeFileSync(path, Buffer.alloc(MB, 'rezo'));
      return async () => {
        let loaded;
        const onUploadProgress = (event) => (loaded = event.loaded);
        const { data } = await api.put(`${url}/count`, createReadStream(path), { onUploadProgress });
        return [loaded, data.received];
      };
    },
    isCorrect: (sizes) => sizes.every((size) => size === MB),
  },
  'post-buffer': {
    title: 'POST, a Buffer of 64 kB',
    adapters: [],
    ours: post(() => file),
    isCorrect: received(file.length),
  },
  'post-blob': {
    title: 'POST, a Blob of 64 kB',
    adapters: [],
    ours: post(() => new Blob([file])),
    isCorrect: received(file.length),
  },
  'post-json': {
    title: 'POST, 1 kB of JSON',
    core: [],
    ours: post(() => small.value),
    isCorrect: received(small.text.length),
  },
  'post-json-large': {
    title: 'POST, 1 MB of JSON',
    // `JSON.stringify` is most of the cost.
    target: 1,
    inFlight: 1,
    adapters: [],
    ours(setting) {
      const { value } = large();
      return post(() => value)(setting);
    },
    isCorrect: received(bigText.length),
  },
  'post-form': {
    title: 'POST, a URL-encoded `form`',
    adapters: [],
    ours({ create, url }) {
      const api = create();
      return () => api.post(`${url}/count`, undefined, { form: fields });
    },
    theirs: post(() => new URLSearchParams(fields)),
    isCorrect: ({ data }) => [46, 50].includes(data.received),
  },
  'post-multipart': {
    title: '`postMultipart`, 64 kB',
    beside: 'axios and form-data',
    adapters: [],
    ours: post(() => ({ ...fields, file }), 'postMultipart'),
    async theirs(setting) {
      const { default: Form } = await import('form-data');
      return post(() => {
        const form = new Form();
        for (const [name, value] of Object.entries(fields)) form.append(name, value);
        form.append('file', file, 'report.txt');
        return form;
      })(setting);
    },
    isCorrect: receivedForm,
  },
  'post-form-data': {
    title: 'POST, a `FormData` of 64 kB',
    adapters: ['fetch'],
    ours: post(() => formOf({ fields, file })),
    isCorrect: receivedForm,
  },
  'bigint-large': {
    title: '`bigint`, reading 5,000 ids',
    // `JSON.parse` is most of the cost.
    target: 1,
    inFlight: 1,
    ...withBigints((api, url) => api.get(`${url}/posts`)),
    isCorrect: ({ data }) => data.length === 5000 && data[4999].id === FIRST_ID + 4999n,
  },
  'bigint-small': {
    title: '`bigint`, reading 3 ids',
    ...withBigints((api, url) => api.get(`${url}/post`)),
    isCorrect: ({ data }) => data[2].id === FIRST_ID + 2n,
  },
  'bigint-write': {
    title: '`bigint`, writing 5,000 ids',
    // `JSON.stringify` is most of the cost.
    target: 1,
    inFlight: 1,
    ...withBigints((api, url) => api.post(`${url}/count`, (posts ??= postsOf(5000)))),
    isCorrect: received(textOf(postsOf(5000)).length),
  },
  schema: {
    title: '`schema`, 1 kB of JSON',
    beside: 'axios and zod',
    adapters: [],
    ours: async (setting) => get('/small', { schema: await usersSchema() })(setting),
    async theirs(setting) {
      const [send, schema] = [get('/small')(setting), await usersSchema()];
      return () => send().then((response) => Object.assign(response, { data: schema.parse(response.data) }));
    },
    isCorrect: small.isCorrect,
  },
  checksum: {
    title: '`checksum`, 1 MB',
    beside: 'axios and `createHash`',
    inFlight: 1,
    adapters: [],
    ours: get('/large', { responseType: 'arraybuffer', checksum: {} }),
    theirs(setting) {
      const send = get('/large', { responseType: 'arraybuffer' })(setting);
      return async () => ({ checksum: sha256((await send()).data) });
    },
    isCorrect: ({ checksum }) => checksum === bigHash,
  },
  'get-json-large': {
    title: 'GET, 1 MB of JSON',
    // `JSON.parse` is most of the cost.
    target: 1,
    inFlight: 1,
    ours: get('/large'),
    isCorrect: isBig,
  },
  'get-text': {
    title: 'GET, 1 MB of text',
    inFlight: 1,
    adapters: [],
    ours: get('/large', { responseType: 'text' }),
    isCorrect: ({ data }) => data.length === bigText.length && data.endsWith('}]}'),
  },
  'get-bytes': {
    title: 'GET, 1 MB of bytes, with progress',
    inFlight: 1,
    adapters: [],
    ours({ create, url }) {
      const api = create();
      return async () => {
        let loaded;
        const onDownloadProgress = (event) => (loaded = event.loaded);
        const { data } = await api.get(`${url}/large`, { responseType: 'arraybuffer', onDownloadProgress });
        return [loaded, data.byteLength];
      };
    },
    isCorrect: (sizes) => sizes.every((size) => size === bigText.length),
  },
  'get-latin1': {
    title: 'GET, 60 kB of Latin-1',
    adapters: [],
    ours: get('/latin1'),
    theirs: get('/latin1', { responseEncoding: 'latin1' }),
    isCorrect: ({ data }) => data.length === page.length && data.startsWith('<p>Crème brûlée'),
  },
  gzip: { title: 'gzip, 1 kB of JSON', adapters: [], ours: get('/small.gz'), isCorrect: small.isCorrect },
  brotli: { title: 'Brotli, 1 kB of JSON', adapters: [], ours: get('/small.br'), isCorrect: small.isCorrect },
  // In these two, `JSON.parse` is most of the cost.
  'gzip-large': {
    title: 'gzip, 1 MB of JSON',
    target: 1,
    inFlight: 1,
    adapters: [],
    ours: get('/large.gz'),
    isCorrect: isBig,
  },
  'brotli-large': {
    title: 'Brotli, 1 MB of JSON',
    target: 1,
    inFlight: 1,
    adapters: [],
    ours: get('/large.br'),
    isCorrect: isBig,
  },
};
