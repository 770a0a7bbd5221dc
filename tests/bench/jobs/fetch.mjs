// The fetch adapter, `client.fetch` and `withCookies`. The runtime's fetch is most of the cost, so each target is 1.
import { small } from '../harness/documents.mjs';
import { count, reply } from '../harness/jobs/replies.mjs';

const LARGE = 16 * 1024 * 1024;
const PIECES = 20;
const PIECE = 'x'.repeat(1024);
const JSON_TYPE = { 'Content-Type': 'application/json' };

export const packages = { 'fetch-cookie': '3.2.0' };

let largeReply;
export const routes = {
  '/small': reply(small.text),
  '/count': count,
  '/moved': reply('', { location: '/small' }, 302),
  '/large': (request, response) =>
    (largeReply ??= reply(Buffer.alloc(LARGE), { 'content-type': 'application/octet-stream' }))(
      request,
      response,
    ),
  '/pieces'(_request, response) {
    for (let index = 0; index < PIECES; index += 1) response.write(PIECE);
    response.end();
  },
  '/session'(request, response) {
    response.setHeader('set-cookie', 'session=4f9a1c7e2b; Path=/; HttpOnly');
    response.end(JSON.stringify({ cookie: request.headers.cookie }));
  },
};

async function sizeOf(stream) {
  let size = 0;
  for await (const chunk of stream) size += chunk.length;
  return size;
}

async function jsonOf(pending) {
  const response = await pending;
  return { status: response.status, data: await response.json() };
}

/** A job of the fetch adapter, beside axios's. `call` gets a client and the origin. */
const onAdapter = ({ call, ...job }) => ({
  beside: "axios's fetch adapter",
  target: 1,
  adapters: [],
  ours({ create, url }) {
    const api = create({ adapter: 'fetch' });
    return () => call(api, url);
  },
  ...job,
});

/** A job of `client.fetch`, beside the global one. `call` gets either, and the origin. */
const onFetch = ({ call, ...job }) => ({
  beside: "Node's `fetch`",
  target: 1,
  adapters: [],
  ours({ create, url }) {
    const { fetch } = create();
    return () => call(fetch, url);
  },
  theirs:
    ({ url }) =>
    () =>
      call(fetch, url),
  ...job,
});

async function inSession(fetch, url) {
  await jsonOf(fetch(`${url}/session`));
  return () => jsonOf(fetch(`${url}/session`));
}

let largeBody;
const hasSmall = ({ data }) => data.received === small.text.length;

export const jobs = {
  'adapter-post': onAdapter({
    title: 'Adapter: POST, 1 kB',
    call: (api, url) => api.post(`${url}/count`, small.value),
    isCorrect: hasSmall,
  }),
  'adapter-signal': onAdapter({
    title: 'Adapter: timeout and signal',
    call: (api, url) => api.get(`${url}/small`, { timeout: 5000, signal: new AbortController().signal }),
    isCorrect: small.isCorrect,
  }),
  'adapter-redirect': onAdapter({
    title: 'Adapter: a redirect',
    call: (api, url) => api.get(`${url}/moved`),
    isCorrect: small.isCorrect,
  }),
  'adapter-stream': onAdapter({
    title: 'Adapter: a stream, 20 kB',
    call: async (api, url) => sizeOf((await api.get(`${url}/pieces`, { responseType: 'stream' })).data),
    isCorrect: (size) => size === PIECES * PIECE.length,
  }),
  'adapter-large-get': onAdapter({
    title: 'Adapter: GET, 16 MB',
    inFlight: 1,
    call: (api, url) => api.get(`${url}/large`, { responseType: 'arraybuffer' }),
    isCorrect: ({ data }) => data.byteLength === LARGE,
  }),
  'adapter-large-post': onAdapter({
    title: 'Adapter: POST, 16 MB',
    inFlight: 1,
    call: (api, url) => api.post(`${url}/count`, (largeBody ??= Buffer.alloc(LARGE, 1))),
    isCorrect: ({ data }) => data.received === LARGE,
  }),
  'fetch-get': onFetch({
    title: '`fetch`: GET, 1 kB of JSON',
    adapters: ['undici'],
    call: (fetch, url) => jsonOf(fetch(`${url}/small`)),
    isCorrect: small.isCorrect,
  }),
  'fetch-post': onFetch({
    title: '`fetch`: POST, 1 kB',
    call: (fetch, url) =>
      jsonOf(fetch(`${url}/count`, { method: 'POST', headers: JSON_TYPE, body: small.text })),
    isCorrect: hasSmall,
  }),
  'fetch-request': onFetch({
    title: '`fetch`: POST of a Request',
    call: (fetch, url) =>
      jsonOf(fetch(new Request(`${url}/count`, { method: 'POST', headers: JSON_TYPE, body: small.text }))),
    isCorrect: hasSmall,
  }),
  'fetch-signal': onFetch({
    title: '`fetch`: a signal',
    call: (fetch, url) => jsonOf(fetch(`${url}/small`, { signal: new AbortController().signal })),
    isCorrect: small.isCorrect,
  }),
  'fetch-stream': onFetch({
    title: '`fetch`: a stream, 20 kB',
    call: async (fetch, url) => sizeOf((await fetch(`${url}/pieces`)).body),
    isCorrect: (size) => size === PIECES * PIECE.length,
  }),
  'fetch-large': onFetch({
    title: '`fetch`: GET, 16 MB',
    inFlight: 1,
    call: async (fetch, url) => (await fetch(`${url}/large`)).arrayBuffer(),
    isCorrect: (bytes) => bytes.byteLength === LARGE,
  }),
  'with-cookies': {
    title: '`withCookies`',
    beside: 'fetch-cookie',
    target: 1,
    adapters: [],
    ours: async ({ url }) => inSession((await import('rezo/cookies')).withCookies(fetch), url),
    theirs: async ({ url }) => inSession((await import('fetch-cookie')).default(fetch), url),
    isCorrect: ({ data }) => data.cookie === 'session=4f9a1c7e2b',
  },
};
