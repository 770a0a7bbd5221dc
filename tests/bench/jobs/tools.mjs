// Errors, and the tools for testing, watching and crawling.
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { small } from '../harness/documents.mjs';
import { count, reply } from '../harness/jobs/replies.mjs';

export const packages = {
  '@opentelemetry/api': '1.9.1',
  '@opentelemetry/context-async-hooks': '2.12.2',
  '@opentelemetry/core': '2.12.2',
  '@opentelemetry/instrumentation-http': '0.223.3',
  '@opentelemetry/sdk-metrics': '2.12.2',
  '@opentelemetry/sdk-trace-base': '2.12.2',
  'axios-curlirize': '2.0.0',
  'axios-logger': '2.8.1',
  'axios-mock-adapter': '2.1.0',
  linkedom: '0.18.15',
  nock: '14.0.17',
  'robots-parser': '3.0.1',
};

const PAGES = 50;
const TAPE_LENGTH = 10;
const headers = { Authorization: 'Bearer 4f9a1c7e2b' };
const manyUsers = { users: Array.from({ length: 100 }, () => small.value.users).flat() };

/** Each page links to three new pages, its parent, and one that robots.txt forbids. */
function page(request, response) {
  const index = Number(request.url.split('/')[2]);
  const links = [index * 3 + 1, index * 3 + 2, index * 3 + 3, Math.floor(index / 3)]
    .map((target) => `<a href="/site/${target % PAGES}">Page</a>`)
    .join('');
  const text = `<p>${'word '.repeat(80)}</p>`.repeat(5);
  const body = `<body>${text}${links}<a href="/private/${index}">Edit</a></body>`;
  response.setHeader('content-type', 'text/html');
  response.end(`<html><head><title>Page ${index}</title></head>${body}</html>`);
}

export const routes = {
  '/small': reply(small.text),
  '/missing': reply('{"message":"No such user"}', {}, 404),
  '/count': count,
  '/traced': (request, response) =>
    routes[request.headers.traceparent ? '/small' : '/missing'](request, response),
  '/robots.txt': reply('User-agent: *\nDisallow: /private/\n', { 'content-type': 'text/plain' }),
  '/site': page,
};

/** Nothing listens on a client's port, and no other program can take it while the client is connected. */
export async function services() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const client = connect({ port: server.address().port, host: '127.0.0.1', localAddress: '127.0.0.1' });
  await once(client, 'connect');
  return { closed: `http://127.0.0.1:${client.localPort}` };
}

const failing = (title, { options = { headers }, data, log = (error) => error, ...job }) => ({
  title,
  adapters: [],
  ours({ create, url }) {
    const api = create(options);
    return () => (data ? api.post(`${url}/missing`, data) : api.get(`${url}/missing`)).catch(log);
  },
  isCorrect: (line) => /status"?: ?404/.test(line),
  ...job,
});

/** Each route has a path, a pattern or a RegExp, in turn. The requests go to each route in turn too. */
function mocking(size, target) {
  const numbers = Array.from({ length: size }, (_, index) => index);
  const calling = (api, calls) => {
    let turn = 0;
    return () => {
      // Both keep every request, so the list is emptied as it would be between tests.
      if (turn % 100 === 0) calls();
      return api.get(`/things${turn++ % size}/7`);
    };
  };
  const expression = (index) => new RegExp(`^/things${index}/\\d+$`);
  const baseURL = 'https://api.example.com';
  return {
    title: `\`mock\`, ${size} routes`,
    beside: 'axios-mock-adapter',
    target,
    adapters: [],
    async ours({ create }) {
      const server = (await import('rezo/testing')).mock();
      for (const index of numbers) {
        const route = [`/things${index}/7`, `/things${index}/{id}`, expression(index)][index % 3];
        server.get(route, { json: small.value });
      }
      return calling(create({ baseURL, features: [server] }), () => (server.calls.length = 0));
    },
    async theirs({ create }) {
      const api = create({ baseURL });
      const server = new (await import('axios-mock-adapter')).default(api);
      for (const index of numbers)
        server.onGet(index % 3 ? expression(index) : `/things${index}/7`).reply(200, small.value);
      return calling(api, () => server.resetHistory());
    },
    isCorrect: small.isCorrect,
  };
}

async function runTest(api, url) {
  const responses = [];
  for (let id = 0; id < TAPE_LENGTH; id++) responses.push(await api.get(`${url}/small/${id}`));
  return responses;
}

/** One test opens its file, and makes its requests. */
const taping = (title, ourMode, theirMode) => ({
  title,
  beside: 'nock',
  inFlight: 1,
  adapters: [],
  async ours({ create, url, folder }) {
    const { cassette } = await import('rezo/testing');
    const test = (mode) =>
      runTest(create({ headers, features: [cassette(join(folder, 'test.har'), { mode })] }), url);
    await test('record');
    return () => test(ourMode);
  },
  async theirs({ create, url, folder }) {
    const { back } = (await import('nock')).default;
    back.fixtures = folder;
    const test = async (mode) => {
      back.setMode(mode);
      const { nockDone } = await back('test.json');
      return runTest(create({ headers }), url).finally(nockDone);
    };
    await test('update');
    return () => test(theirMode);
  },
  isCorrect: (responses) => responses.length === TAPE_LENGTH && responses.every(small.isCorrect),
});

/** Sets up the SDK as a service would, but exports nothing. */
async function startTelemetry() {
  const { context, metrics, propagation, trace } = await import('@opentelemetry/api');
  const { AsyncLocalStorageContextManager } = await import('@opentelemetry/context-async-hooks');
  const { W3CTraceContextPropagator } = await import('@opentelemetry/core');
  const { MeterProvider, MetricReader } = await import('@opentelemetry/sdk-metrics');
  const { BasicTracerProvider } = await import('@opentelemetry/sdk-trace-base');
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  propagation.setGlobalPropagator(new W3CTraceContextPropagator());
  trace.setGlobalTracerProvider(new BasicTracerProvider());
  metrics.setGlobalMeterProvider(new MeterProvider({ readers: [new (class extends MetricReader {})()] }));
}

/** What both loggers print goes here, as a terminal would be most of the cost. */
let statusesPrinted = 0;
const print = (...parts) => (statusesPrinted += Number(/done: 200|200:OK/.test(parts.at(-1))));

// The jobs of an area share their processes. nock and OpenTelemetry patch the runtime, so they come last.
export const jobs = {
  'error-caught': failing('A 404, caught', {
    core: [],
    isCorrect: (error) => error.response.data.message === 'No such user',
  }),
  'error-json': failing('A 404, logged as JSON', {
    core: [],
    adapters: ['undici', 'fetch'],
    log: JSON.stringify,
  }),
  'error-json-plain': failing('The same, with no credential', { options: {}, log: JSON.stringify }),
  'error-json-large': failing('The same, after a 100 kB POST', { data: manyUsers, log: JSON.stringify }),
  'error-inspect': failing('A 404, printed', { log: inspect }),
  refused: {
    title: 'A refused connection',
    adapters: [],
    ours({ create, services: { closed } }) {
      const api = create({ headers });
      return () => api.get(`${closed}/small`).catch((error) => error);
    },
    isCorrect: (error) => error.code === 'ECONNREFUSED',
  },
  'mock-few': mocking(3, 2),
  'mock-many': mocking(300, 1),
  debug: {
    title: '`debug`',
    beside: 'axios-logger',
    adapters: [],
    ours({ create, url }) {
      console.error = print;
      const api = create({ headers, debug: true });
      return () => api.get(`${url}/small`);
    },
    async theirs({ create, url }) {
      const logger = (await import('axios-logger')).default;
      // rezo prints no body.
      logger.setGlobalConfig({ logger: print, data: false });
      const api = create({ headers });
      api.interceptors.request.use(logger.requestLogger);
      api.interceptors.response.use(logger.responseLogger);
      return () => api.get(`${url}/small`);
    },
    isCorrect: (response) => small.isCorrect(response) && statusesPrinted-- > 0,
  },
  'to-curl': {
    title: '`toCurl` of a 1 kB POST',
    beside: 'axios-curlirize',
    adapters: [],
    async ours({ create, url }) {
      const { toCurl } = await import('rezo/debug');
      const api = create({ headers });
      return async () => toCurl(await api.post(`${url}/count`, small.value));
    },
    async theirs({ create, url }) {
      const api = create({ headers });
      (await import('axios-curlirize')).default(api, () => {});
      return async () => (await api.post(`${url}/count`, small.value)).config.curlCommand;
    },
    isCorrect: (command) => command.startsWith('curl ') && command.includes('user15@example.com'),
  },
  crawl: {
    title: `\`crawl\`, ${PAGES} pages`,
    beside: 'axios, linkedom and robots-parser',
    inFlight: 1,
    adapters: [],
    async ours({ create, url }) {
      const { crawl } = await import('rezo/crawler');
      const client = create();
      return async () => {
        const titles = [];
        for await (const { document } of crawl(`${url}/site/0`, { client })) titles.push(document.title);
        return titles;
      };
    },
    async theirs({ create, url }) {
      const { parseHTML } = await import('linkedom');
      const { default: robotsParser } = await import('robots-parser');
      const api = create();
      return async () => {
        const robots = robotsParser(`${url}/robots.txt`, (await api.get(`${url}/robots.txt`)).data);
        const waiting = [`${url}/site/0`];
        const seen = new Set(waiting);
        const titles = [];
        const visit = async (address) => {
          const { document } = parseHTML((await api.get(address)).data);
          titles.push(document.title);
          for (const link of document.querySelectorAll('a[href]')) {
            const { href, origin } = new URL(link.getAttribute('href'), address);
            if (origin === url && !seen.has(href) && robots.isAllowed(href)) waiting.push(href);
            seen.add(href);
          }
        };
        while (waiting.length > 0) await Promise.all(waiting.splice(0, 4).map(visit));
        return titles;
      };
    },
    isCorrect: (titles) => new Set(titles).size === PAGES && titles.length === PAGES,
  },
  'cassette-replay': taping(`\`cassette\`, replaying ${TAPE_LENGTH} calls`, 'replay', 'lockdown'),
  // The disk is most of the cost. rezo syncs the file after each call, and nock writes it once with no sync.
  'cassette-record': {
    ...taping(`\`cassette\`, recording ${TAPE_LENGTH} calls`, 'record', 'update'),
    target: 1,
  },
  otel: {
    title: '`otel`',
    beside: "OpenTelemetry's instrumentation-http",
    adapters: [],
    async ours({ create, url }) {
      await startTelemetry();
      const api = create({ headers, features: [(await import('rezo/otel')).otel()] });
      return () => api.get(`${url}/traced`);
    },
    async theirs({ create, url }) {
      (await import('nock')).default.restore();
      await startTelemetry();
      new (await import('@opentelemetry/instrumentation-http')).HttpInstrumentation().enable();
      // It patches the module when that is next required.
      createRequire(import.meta.url)('node:http');
      const api = create({ headers });
      return () => api.get(`${url}/traced`);
    },
    isCorrect: small.isCorrect,
  },
};
