// Plain calls, the code that a program runs around them, and making clients.
import { setImmediate } from 'node:timers/promises';
import { small } from '../harness/documents.mjs';
import { reply } from '../harness/jobs/replies.mjs';

const answer = reply(small.text);
const answerIf = (isExpected) => (request, response) =>
  isExpected(request) ? answer(request, response) : response.writeHead(400).end();

const PARAMS = { page: 2, q: 'red shoes', tags: ['new', 'sale'], price: { from: 10, to: 99 } };
const QUERY = 'page=2&q=red+shoes&tags%5B%5D=new&tags%5B%5D=sale&price%5Bfrom%5D=10&price%5Bto%5D=99';
const HEADERS = Object.fromEntries(Array.from({ length: 20 }, (_, n) => [`X-Field-${n}`, `value ${n}`]));
const VERBS = ['delete', 'options', 'put', 'patch'];

export const routes = {
  '/small': answer,
  '/never'() {},
  '/search': answerIf(({ url }) => url === `/search?${QUERY}`),
  '/teams': answerIf(({ url }) => url === '/teams/a%20b/users/7'),
  '/fields': answerIf(({ headers }) => headers['x-field-19'] && headers['x-tenant'] === 'ada'),
  '/tenant': answerIf(({ headers }) => headers['x-tenant'] === 'ada'),
};

const optionsFor = (url) => ({ baseURL: url, timeout: 5000, headers: { 'X-Tenant': 'ada' } });
const hasOptions = (api) => api.defaults.timeout === 5000 && api.defaults.headers['X-Tenant'] === 'ada';

/** A job of one GET, with the given options for the client and for each call. */
const getting =
  (path, defaults, options) =>
  ({ create, url }) => {
    const api = create({ baseURL: url, ...defaults });
    return () => api.get(path, options?.());
  };

function addTenant(config) {
  config.headers.set('X-Tenant', 'ada');
  return config;
}

function markSeen(response) {
  response.data.seen = true;
  return response;
}

const isSeen = (response) => small.isCorrect(response) && response.data.seen;
const around = async (config, next) => markSeen(await next(addTenant(config)));

function withInterceptors(api) {
  api.interceptors.request.use(addTenant);
  api.interceptors.response.use(markSeen);
  return api;
}

function intercepted({ create, url }) {
  const api = withInterceptors(create({ baseURL: url }));
  return () => api.get('/tenant');
}

/** `choose` gets `rezo/features`, and returns what gives each client its feature. */
const creatingWith = (choose) => ({
  beside: 'axios, with interceptors',
  target: 1,
  adapters: [],
  async ours({ client, url }) {
    const feature = choose(await import('rezo/features'));
    return () => client.create({ features: [feature()], ...optionsFor(url) });
  },
  theirs:
    ({ client, url }) =>
    () =>
      withInterceptors(client.create(optionsFor(url))),
  isCorrect: hasOptions,
});

const onOneAdapter = { adapters: [], isCorrect: small.isCorrect };
const besideInterceptors = { adapters: [], beside: 'axios, with interceptors', theirs: intercepted };

export const jobs = {
  get: {
    title: 'GET, 1 kB of JSON',
    core: [],
    ours({ create, url }) {
      const api = create();
      return () => api.get(`${url}/small`);
    },
    isCorrect: small.isCorrect,
  },
  verbs: {
    ...onOneAdapter,
    title: 'Other verbs, and `client(config)`',
    ours({ create, url }) {
      const api = create({ baseURL: url });
      let turn = 0;
      return () => {
        const verb = VERBS[turn++ % (VERBS.length + 1)];
        return verb ? api[verb]('/small') : api({ url: '/small' });
      };
    },
  },
  params: {
    ...onOneAdapter,
    title: 'Nested `params`',
    ours: getting('/search', {}, () => ({ params: PARAMS })),
  },
  'path-params': {
    ...onOneAdapter,
    title: '`pathParams`',
    beside: 'axios, with a template string',
    ours: getting('/teams/{team}/users/{id}', {}, () => ({ pathParams: { team: 'a b', id: 7 } })),
    theirs({ create, url }) {
      const api = create({ baseURL: url });
      return () => api.get(`/teams/${encodeURIComponent('a b')}/users/${encodeURIComponent(7)}`);
    },
  },
  headers: {
    ...onOneAdapter,
    title: '21 request headers',
    ours: getting('/fields', { headers: HEADERS }, () => ({ headers: { 'X-Tenant': 'ada' } })),
  },
  interceptors: { title: 'Interceptors', core: [], adapters: [], ours: intercepted, isCorrect: isSeen },
  hooks: {
    ...besideInterceptors,
    title: '`hooks`',
    ours: getting('/tenant', { hooks: { beforeRequest: [addTenant], afterResponse: [markSeen] } }),
    isCorrect: isSeen,
  },
  middleware: {
    ...besideInterceptors,
    title: 'Middleware',
    ours({ create, url }) {
      const api = create({ baseURL: url });
      api.use(around);
      return () => api.get('/tenant');
    },
    isCorrect: isSeen,
  },
  'own-feature': {
    ...besideInterceptors,
    title: 'A feature with a layer and a hop step',
    async ours(setting) {
      const { defineFeature } = await import('rezo/features');
      const tenant = defineFeature({
        name: 'tenant',
        layer: async (config, next) => markSeen(await next(config)),
        hop: (request, next) => next({ ...request, headers: { ...request.headers, 'X-Tenant': 'ada' } }),
      });
      return getting('/tenant', { features: [tenant] })(setting);
    },
    isCorrect: isSeen,
  },
  timeout: {
    title: '`timeout` and `signal`',
    ours: getting('/small', { timeout: 5000 }, () => ({ signal: new AbortController().signal })),
    isCorrect: small.isCorrect,
  },
  'shared-signal': {
    ...onOneAdapter,
    title: 'One `signal` for all calls',
    ours: getting('/small', { signal: new AbortController().signal }),
  },
  timeouts: {
    ...onOneAdapter,
    title: '`timeouts`',
    beside: 'axios, with `AbortSignal.timeout`',
    ours: getting('/small', { timeouts: { response: 5000, total: 10_000 } }),
    theirs: getting('/small', { timeout: 5000 }, () => ({ signal: AbortSignal.timeout(10_000) })),
  },
  cancelled: {
    title: 'A call that is cancelled in flight',
    adapters: [],
    ours({ create, url }) {
      const api = create({ baseURL: url });
      return async () => {
        const controller = new AbortController();
        const call = api.get('/never', { signal: controller.signal }).catch((error) => error);
        await setImmediate();
        controller.abort();
        return call;
      };
    },
    isCorrect: (error) => error.code === 'ERR_CANCELED',
  },
  'own-adapter': {
    ...onOneAdapter,
    title: 'A custom adapter, without I/O',
    ours: getting('/small', {
      adapter: async (config) => ({ status: 200, statusText: 'OK', headers: {}, data: small.value, config }),
    }),
  },
  'get-uri': {
    title: '`getUri()` and `mergeConfig()`',
    adapters: [],
    ours({ client, create, url }) {
      const api = create(optionsFor(url));
      return () => api.getUri(client.mergeConfig({ params: PARAMS }, { url: '/search' }));
    },
    isCorrect: (uri) => uri.endsWith(`/search?${QUERY}`),
  },
  create: {
    title: '`create()` alone',
    target: 1,
    core: [],
    adapters: [],
    ours:
      ({ client, url }) =>
      () =>
        client.create(optionsFor(url)),
    isCorrect: hasOptions,
  },
  'create-features': {
    title: '`create()`, with a shared feature',
    ...creatingWith(({ defineFeature }) => {
      const tenant = defineFeature({ name: 'tenant', layer: around });
      return () => tenant;
    }),
  },
  'create-new-feature': {
    title: '`create()`, with a new feature',
    ...creatingWith(({ idempotency }) => idempotency),
  },
  'new-rezo': {
    title: '`new Rezo()` alone',
    beside: "axios's `create()`",
    target: 1,
    adapters: [],
    ours:
      ({ client, url }) =>
      () =>
        new client.Rezo(optionsFor(url)),
    theirs:
      ({ client, url }) =>
      () =>
        client.create(optionsFor(url)),
    isCorrect: hasOptions,
  },
  'new-client': {
    ...onOneAdapter,
    title: 'A new client and one request',
    core: [],
    ours:
      ({ client, url }) =>
      () =>
        client.create(optionsFor(url)).get('/tenant'),
  },
  child: {
    title: '`extend()`, one request and `close()`',
    beside: "axios's `create()`, with interceptors",
    adapters: [],
    ours({ create, url }) {
      const api = withInterceptors(create({ baseURL: url }));
      // With a connection that the parent has used, a child has none of its own to close.
      const warming = Promise.all(Array.from({ length: 10 }, () => api.get('/tenant')));
      return async () => {
        await warming;
        const child = api.extend({ headers: { 'X-User': 'ada' } });
        const response = await child.get('/tenant');
        await child.close();
        return response;
      };
    },
    theirs({ create, url }) {
      const api = create({ baseURL: url });
      return () => withInterceptors(api.create({ headers: { 'X-User': 'ada' } })).get('/tenant');
    },
    isCorrect: isSeen,
  },
};
