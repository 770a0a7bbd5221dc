// Uses each optional peer that is installed beside it, and prints what came of each use.
const { Readable } = require('node:stream');
const rezo = require('rezo');
const { crawl } = require('rezo/crawler');
const { redisCache, redisFrontier, redisJar, redisQueue } = require('rezo/redis');

const [site, port, clusterPort, ...names] = process.argv.slice(2);
const clients = [];

function connect(isCluster) {
  const Redis = require('ioredis');
  const options = { keyPrefix: 'app:' };
  const client = isCluster
    ? new Redis.Cluster([{ host: '127.0.0.1', port: Number(clusterPort) }], options)
    : new Redis(Number(port), '127.0.0.1', options);
  clients.push(client);
  return client;
}

async function pathsOf(pages) {
  const paths = [];
  for await (const page of pages) {
    if (page.error) throw page.error;
    paths.push(new URL(page.url).pathname);
  }
  return paths.sort();
}

async function share(client) {
  const named = { name: 'a' };
  const store = redisCache(client, named);
  const queue = redisQueue(client, { ...named, interval: 50, intervalCap: 1 });
  const api = rezo.create({ baseURL: site, jar: redisJar(client, named), queue });
  const before = (await api.get('/login')).data.cookie;
  await api.clearCookies();
  await store.set('key', 'value', 60_000);
  const stored = await store.get('key');
  await store.clear();
  return [before, (await api.get('/echo')).data.cookie, stored, await store.get('key')];
}

async function resume(options, leave) {
  const signal = AbortSignal.timeout(20_000);
  const frontier = redisFrontier(connect(), options);
  await frontier.add([{ url: `${site}/a`, depth: 0 }], 10);
  await leave(await frontier.take(signal));
  await frontier.close();
  return pathsOf(crawl(site, { frontier, signal }));
}

const uses = {
  async undici() {
    const api = new rezo.Rezo({ adapter: 'undici', baseURL: site });
    const codeOf = (call) => call.catch((error) => error.code);
    const results = [
      (await api.get('/login')).data.cookie,
      (await api.post('/echo', { a: 1 }, { timeout: 20_000 })).data.body,
      await codeOf(api.get('/silent', { timeout: 100 })),
      await codeOf(api.get('/cut')),
      await codeOf(api.get('/missing')),
    ];
    const { Agent, setGlobalDispatcher } = require('undici');
    const agent = new Agent({ connections: 2 });
    const { dispatch } = agent;
    let dispatched = 0;
    agent.dispatch = (...call) => (dispatched++, dispatch.apply(agent, call));
    setGlobalDispatcher(agent);
    return [...results, (await api.put('/echo', Readable.from(['one ', 'two']))).data.body, dispatched];
  },
  async awsSigV4() {
    const credentials = { accessKeyId: 'id', secretAccessKey: 'key', sessionToken: 'token' };
    const features = [require('rezo/auth').awsSigV4({ region: 'eu-west-1', service: 's3', credentials })];
    return (await new rezo.Rezo({ features }).get(`${site}/signed/a b`, { params: { q: 'c d' } })).data;
  },
  async otel() {
    const spans = [];
    const durations = [];
    // The SDK asks for a newer API than we do, so the providers are written out.
    const startSpan = (name, { kind }) => ({
      setAttributes() {},
      setStatus() {},
      end: () => spans.push([name, kind]),
      spanContext: () => ({ traceId: 'a'.repeat(32), spanId: 'b'.repeat(16), traceFlags: 1 }),
    });
    const record = (_seconds, attributes) => durations.push(attributes['http.response.status_code']);
    const features = [require('rezo/otel').otel()];
    const { metrics, propagation, trace } = require('@opentelemetry/api');
    trace.setGlobalTracerProvider({ getTracer: () => ({ startSpan }) });
    metrics.setGlobalMeterProvider({ getMeter: () => ({ createHistogram: () => ({ record }) }) });
    propagation.setGlobalPropagator({
      inject: (context, carrier, setter) =>
        setter.set(carrier, 'cookie', trace.getSpanContext(context).spanId),
    });
    const { data } = await new rezo.Rezo({ features }).get(`${site}/echo`);
    return [spans, durations, data.cookie];
  },
  async disk() {
    const { fileCache, fileFrontier } = require('rezo/disk');
    await fileCache('cache').set('key', 'value', 60_000);
    const run = () => pathsOf(crawl(site, { frontier: fileFrontier('crawl.sqlite') }));
    return [await fileCache('cache').get('key'), await run(), await run()];
  },
  crawler: () => pathsOf(crawl(site, { sitemaps: true })),
  redis: () => share(connect()),
  cluster: () => share(connect(true)),
  // The lease outlasts the test, so only giving the page back frees it.
  frontier: () => resume({ name: 'given back', lease: 600_000 }, (claim) => claim.release()),
  takeover: () => resume({ name: 'abandoned', lease: 500 }, () => {}),
};

(async () => {
  const results = {};
  for (const name of names)
    results[name] = await uses[name]().catch(({ code, message }) => ({ code, message }));
  console.log(JSON.stringify(results));
  for (const client of clients) client.disconnect();
})();
