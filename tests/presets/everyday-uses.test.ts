// Each common way to use the package, as a program would write it. The last test compiles this file under --strict.
import { readFileSync } from 'node:fs';
import http from 'node:http';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import FormDataPackage from 'form-data';
import rezo, {
  type AdapterFunction,
  createRezoInstance,
  type EnvConfig,
  type FormSerializerOptions,
  formToJSON,
  type InterceptorOptions,
  type MethodHeaders,
  Rezo,
  RezoCookieJar,
  RezoError,
  RezoFormData,
  RezoHeaders,
  type RezoInstance,
  RezoQueue,
  type RezoRequestConfig,
  toFormData,
  type TransitionalOptions,
} from 'rezo';
import { executeRequest as fetchAdapter, Rezo as FetchRezo } from 'rezo/adapters/fetch';
import native, { executeRequest as nativeAdapter } from 'rezo/adapters/react-native';
import { executeRequest as xhrAdapter } from 'rezo/adapters/xhr';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { adapters } from '../support/adapters';
import { temporaryFolder } from '../support/folder';
import { serveProxy } from '../support/proxies';
import { serve } from '../support/server';

interface Echo {
  method: string;
  url: string;
  headers: Record<string, string | undefined>;
  body: string;
}

/** `/status/N` answers with that status, `/flaky/N` does so once, and `/to` redirects. The rest echoes. */
function serveEcho() {
  let hasFailed = false;
  return serve(({ method, url = '', headers, body }, response) => {
    const [, kind, status] = url.split('/');
    if (kind === 'to') return response.writeHead(303, { location: '/end' }).end();
    if (kind === 'status' || (kind === 'flaky' && !hasFailed)) response.statusCode = Number(status);
    hasFailed ||= kind === 'flaky';
    response
      .setHeader('content-type', 'application/json')
      .setHeader('x-wait', '0')
      .setHeader('set-cookie', 'seen=1');
    response.end(JSON.stringify({ method, url, headers, body: String(body) }));
  });
}

async function partsOf({ headers, body }: Echo): Promise<FormData> {
  return new Response(body, { headers: { 'content-type': headers['content-type']! } }).formData();
}

describe.each(adapters)('on %s', (adapter) => {
  const bodies: [unknown, string][] = [
    ['{"a": 1}\n', 'application/json'],
    ['[1]', 'application/json'],
    ['"text"', 'application/json'],
    ['a=1&b=2', 'application/x-www-form-urlencoded'],
    ['plain words', 'text/plain;charset=utf-8'],
    [Buffer.from('bytes'), 'application/octet-stream'],
  ];

  test.each(bodies)('body and upload label %j by its content, and send it unchanged', async (body, type) => {
    const api = new Rezo({ baseURL: (await serveEcho()).url, adapter });
    const calls = [
      api.post<Echo>('/', undefined, { body }),
      api.delete<Echo>('/', { body }),
      api.upload('/', body),
    ];

    for (const { data } of await Promise.all(calls))
      expect([data.headers['content-type'], data.body]).toEqual([type, String(body)]);
  });

  test('a Content-Type that the program chose stays, and data keeps the label of axios', async () => {
    const api = new Rezo({ baseURL: (await serveEcho()).url, adapter });
    const typeOf = async (config: RezoRequestConfig, client: Rezo | RezoInstance = api) =>
      (await client.request<Echo>({ url: '/', method: 'post', ...config })).data.headers['content-type'];

    expect(await typeOf({ body: Readable.from(['a']) })).toBe('application/octet-stream');
    expect(await typeOf({ body: '{}', contentType: 'application/xml' })).toBe('application/xml');
    expect(
      await typeOf({ body: '{}' }, api.create({ headers: { post: { 'Content-Type': 'text/csv' } } })),
    ).toBe('text/csv');
    expect(await typeOf({ data: '{}' })).toBe('application/x-www-form-urlencoded');
    expect(await typeOf({ data: Buffer.from('a'), body: '{}' })).toBe('application/x-www-form-urlencoded');
  });

  test('bytes in our multipart options are file parts', async () => {
    const api = new Rezo({ baseURL: (await serveEcho()).url, adapter });
    const fields = () => ({
      file: Buffer.from('one'),
      more: [new TextEncoder().encode('two')],
      name: 'photo.jpg',
    });
    const env: EnvConfig = { FormData: FormDataPackage };
    const calls = [
      api.post<Echo>('/', undefined, { formData: fields() }),
      api.post<Echo>('/', undefined, { multipart: fields(), env }),
      api.post<Echo>('/', fields(), { formSerializer: 'formdata' }),
      api.postMultipart<Echo>('/', fields()),
    ];

    for (const { data } of await Promise.all(calls)) {
      const parts = await partsOf(data);
      expect(await (parts.get('file') as File).text()).toBe('one');
      expect(await (parts.get('more[]') as File).text()).toBe('two');
      expect(parts.get('name')).toBe('photo.jpg');
    }
    expect((await partsOf((await api.postForm<Echo>('/', fields())).data)).get('file')).toBe('one');
  });
});

test('clients are made, derived and called', async () => {
  const { url } = await serveEcho();
  const headers: MethodHeaders = { common: { 'X-All': '1' }, post: { 'X-Post': '1' } };
  const parent = rezo.create({ baseURL: url, headers, jar: new RezoCookieJar(), cache: true });
  const child = parent.extend({ headers: { 'X-Child': '1' }, params: { page: 2 } });
  const typed: RezoInstance = createRezoInstance(fetchAdapter, { baseURL: url });

  expect((await child.postJson<Echo>('/', { a: 1 })).data).toMatchObject({
    url: '/?page=2',
    headers: { 'x-all': '1', 'x-post': '1', 'x-child': '1' },
  });
  for (const client of [typed, new Rezo({ baseURL: url }, fetchAdapter), new FetchRezo({ baseURL: url })])
    expect((await client.get('/')).request).toBeInstanceOf(Request);
  expect((await rezo(url)).status).toBe(200);
  expect(child.sessionId).not.toBe(parent.sessionId);
  expect(parent.getCookies(url).string).toBe('seen=1');
  await parent.invalidateCache(url);
  await parent.clearCache();
  expect(parent.getCacheStats().response?.size).toBe(0);
  expect([nativeAdapter, native.defaults.adapter]).toEqual([xhrAdapter, xhrAdapter]);
  parent.destroy();
});

test('what createRezoInstance gives has the helpers', async () => {
  const instances: RezoInstance[] = [createRezoInstance(fetchAdapter), rezo];

  for (const api of instances) {
    const { token, cancel } = api.CancelToken.source();
    cancel();
    expect([api.isCancel(token.reason), api.isRezoError(new api.Cancel())]).toEqual([true, true]);
    expect(api.mergeConfig({ timeout: 1 }, { baseURL: '/' })).toMatchObject({ timeout: 1, baseURL: '/' });
    expect(await api.all([1, 2]).then(api.spread((a, b) => a + b))).toBe(3);
  }
});

test('responses and errors are read', async () => {
  const { url } = await serveEcho();
  const response = await rezo.get<Echo>(new URL('/to', url), {
    headers: [['X-A', '1']],
    responseType: 'auto',
  });
  const type: string | null = response.headers.get('content-type');
  const error: unknown = await rezo
    .get(`${url}/status/503`, { headers: new RezoHeaders({ 'X-A': '1' }) })
    .catch((thrown: unknown) => thrown);

  expect([type, response.finalUrl, response.cookies.string, response.data.headers['x-a']]).toEqual([
    'application/json',
    `${url}/end`,
    'seen=1',
    '1',
  ]);
  expect(response.headers.get('set-cookie')?.join()).toBe('seen=1');
  expect(
    RezoError.isRezoError(error) && [error.status, error.isHttpError, error.isRetryable, error.isTimeout],
  ).toEqual([503, true, true, false]);
});

test('interceptors, hooks and adapters of a program run', async () => {
  const api = new Rezo({ baseURL: (await serveEcho()).url });
  const options: InterceptorOptions = {
    synchronous: true,
    runWhen: (config) => config.url?.startsWith('/api/'),
  };
  api.interceptors.request.use(
    (config) => {
      config.headers = config.headers || {};
      config.headers['X-Token'] = 'a';
      return config;
    },
    undefined,
    options,
  );
  const seen: unknown[] = [];
  const hooked = await api.get<Echo>('/api/', {
    hooks: {
      beforeRequest: [
        (config) => {
          seen.push(config.url);
        },
      ],
      afterResponse: [(response) => (seen.push(response.status), response)],
    },
  });
  const stub: AdapterFunction = async (config) => ({
    data: 1,
    status: 200,
    statusText: 'OK',
    headers: new Headers({ a: 'b' }),
    config,
    request: new Response(),
  });

  expect([hooked.data.headers['x-token'], ...seen]).toEqual(['a', '/api/', 200]);
  expect((await api.get<Echo>('/other')).data.headers['x-token']).toBeUndefined();
  for (const call of [
    api.get('/', { adapter: stub }),
    new Rezo({}, stub).get('/'),
    createRezoInstance(stub)('/'),
  ])
    expect((await call).headers.get('a')).toBe('b');
});

const transitional: TransitionalOptions = { silentJSONParsing: true, clarifyTimeoutError: true };
const configs: [string, string, RezoRequestConfig][] = [
  [
    'retry',
    '/flaky/503',
    {
      retry: {
        limit: 2,
        delay: 1,
        backoff: (attempt) => attempt,
        retryOn: [503],
        methods: ['GET'],
        condition: (error, attempt) => error.status === 503 && attempt < 3,
      },
    },
  ],
  [
    'retry, in its other spelling',
    '/flaky/500',
    {
      retry: {
        retries: 1,
        delay: 1,
        retryOn: ['GET'],
        retryStatusCodes: [500],
        retryCondition: (error) => !rezo.isCancel(error),
      },
    },
  ],
  [
    'a wait from a header',
    '/flaky/429',
    { waitOnStatus: [429], waitTimeSource: { header: 'X-Wait' }, maxWaitTime: 100, maxWaitAttempts: 1 },
  ],
  [
    'a wait from a function',
    '/flaky/429',
    {
      waitOnStatus: true,
      waitTimeSource: (response) => {
        const wait = response.headers.get('x-wait');
        return wait ? parseInt(wait) : null;
      },
    },
  ],
  [
    'a steered redirect',
    '/to',
    {
      beforeRedirect: ({ status, url, sameDomain }) =>
        !sameDomain ? false : status === 303 ? { redirect: true, url: url.toString(), method: 'GET' } : true,
    },
  ],
  [
    'a lookup',
    '/',
    {
      dnsLookup: (_hostname, _options, callback) => {
        callback(null, '127.0.0.1', 4);
      },
      dnsCache: { ttl: 1000, maxEntries: 5 },
    },
  ],
  [
    'connection options',
    '/',
    {
      keepAlive: true,
      keepAliveMsecs: 100,
      httpAgent: new http.Agent(),
      maxRate: [1e6, 1e6],
      transitional,
      decompress: false,
    },
  ],
  [
    'a queue',
    '/',
    {
      queue: new RezoQueue({ concurrency: 1 }),
      useProxyManager: false,
      cache: 'no-store',
      signal: new AbortController().signal,
    },
  ],
  [
    'cookies',
    '/',
    { jar: new RezoCookieJar(), cookies: [{ key: 'a', value: '1' }], auth: { username: 'a', password: 'b' } },
  ],
];

test.each(configs)('a request succeeds with %s', async (_name, path, config) => {
  expect((await rezo.get((await serveEcho()).url + path, config)).status).toBe(200);
});

test('a proxy is given as a URL, as options or in a pool', async () => {
  const [{ url }, proxy] = [await serveEcho(), await serveProxy()];
  const options = { protocol: 'http', host: '127.0.0.1', port: proxy.port };

  await rezo.get(url, { proxy: proxy.url });
  await rezo.get(url, { proxy: { ...options, timeout: 10_000 } });
  await new Rezo({ proxyManager: { rotation: 'random', proxies: [options] } }).get(url);
  expect(proxy.requests).toHaveLength(3);
});

test('forms are built and sent', async () => {
  const { url } = await serveEcho();
  const form = new RezoFormData();
  form.append('file', new TextEncoder().encode('bytes').buffer, {
    filename: 'a.txt',
    contentType: 'text/plain',
  });
  const serializer: FormSerializerOptions = { dots: true, indexes: true };

  expect((await partsOf((await rezo.postMultipart<Echo>(url, form)).data)).get('file')).toMatchObject({
    name: 'a.txt',
    size: 5,
  });
  expect((await rezo.post<Echo>(url, { a: 1 }, { formSerializer: 'urlencoded' })).data.body).toBe('a=1');
  expect((await rezo.post<Echo>(url, undefined, { form: { a: 1 } })).data.body).toBe('a=1');
  expect(formToJSON(toFormData({ user: { tags: ['a'] } }, new FormData(), serializer))).toEqual({
    user: { tags: ['a'] },
  });
});

test('transfers are followed by their events', async () => {
  const { url } = await serveEcho();
  const path = join(temporaryFolder(), 'downloads', 'echo.json');
  const facts: unknown[] = [];

  await rezo
    .stream(url)
    .on('headers', ({ status }) => facts.push(status))
    .on('data', (chunk) => facts.push(chunk.length > 0));
  await rezo
    .download(url, path)
    .on('progress', ({ loaded, total }) => facts.push(loaded === total))
    .on('finish', (result) => facts.push(result.path));
  await rezo.upload(url, readFileSync(path)).on('progress', ({ loaded }) => facts.push(loaded > 0));
  expect(facts).toEqual([200, true, true, path, true]);
});

test('this file compiles under --strict', () => {
  const file = fileURLToPath(import.meta.url);
  const program = ts.createProgram([file], {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    types: ['node'],
    module: ts.ModuleKind.Preserve,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    target: ts.ScriptTarget.ES2023,
  });
  const problems = program.getSemanticDiagnostics(program.getSourceFile(file));

  expect(ts.formatDiagnostics(problems, ts.createCompilerHost({}))).toBe('');
}, 120_000);
