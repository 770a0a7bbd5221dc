import { cp, mkdtemp, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, inject, test } from 'vitest';
import { certificates } from '../support/certificates';
import { packedTarball, projectWith } from '../support/installed';
import { outputOf, projectRoot, runCommand } from '../support/program';
import { newestNode } from '../support/programs/newest-node.mjs';
import { serveProxy, serveSocks } from '../support/proxies';
import { type Handler, serve } from '../support/server';
import { serveFor } from '../support/wires';

const tools = [
  'bun@1.5.0',
  'deno@2.9.6',
  'workerd@1.20261211.1',
  'jest@30.5.2',
  'jest-environment-jsdom@30.5.2',
  'esbuild@0.28.2',
  'undici@7.30.5',
];

const basicResults = {
  json: { path: '/echo?tags%5B%5D=a', body: '{"name":"Zoë"}' },
  standardForm: { file: 'a.txt: contents' },
  objectForm: { name: 'Zoë' },
  encodedForm: { name: 'Zoë' },
  redirected: '/home',
  compressed: 'unpacked',
  missing: { isAxiosError: true, code: 'ERR_BAD_REQUEST', status: 404 },
  late: { isAxiosError: true, code: 'ECONNABORTED' },
};

const serverResults = {
  ...basicResults,
  cookieAfterRedirect: 'session=abc',
  cookieLater: 'session=abc',
  korean: '똠방각하',
  secure: '/secure',
  proxied: '/proxied',
  tunnelled: '/tunnelled',
  socks: '/socks',
  pac: '/pac',
};

const routes: Handler = async ({ url, headers, body }, response) => {
  response
    .setHeader('access-control-allow-origin', '*')
    .setHeader('access-control-allow-headers', 'content-type');
  if (url === '/silent') return;
  if (url === '/missing') return response.writeHead(404).end();
  if (url === '/login')
    return response.writeHead(302, { location: '/home', 'set-cookie': 'session=abc' }).end();
  if (url === '/gzip')
    return response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync('unpacked'));
  if (url === '/korean')
    return response
      .writeHead(200, { 'content-type': 'text/plain; charset=euc-kr' })
      .end('8c63b9e6b0a2c7cf', 'hex');
  if (url !== '/form')
    return response.end(JSON.stringify({ path: url, cookie: headers.cookie, body: `${body}` }));

  const fields = {};
  for (const [name, value] of await new Response(body, { headers }).formData()) {
    fields[name] = typeof value === 'string' ? value : `${value.name}: ${await value.text()}`;
  }
  response.end(JSON.stringify(fields));
};

let project: string;
beforeAll(async () => {
  project = await projectWith(await packedTarball(), ...tools);
  await cp(join(import.meta.dirname, 'runtimes'), project, { recursive: true });
  await writeFile(join(project, 'authority.pem'), certificates.ca);
});

/** Runs one of the installed tools, with its update checks and reports off and its caches in the project. */
async function run(tool: string, args: string[], env = {}, cwd = project) {
  const nodes = { 'this node': process.execPath, node: await newestNode() };
  const command = nodes[tool] ?? join(project, 'node_modules/.bin', tool);
  const settings = {
    DO_NOT_TRACK: '1',
    BUN_RUNTIME_TRANSPILER_CACHE_PATH: '0',
    DENO_NO_UPDATE_CHECK: '1',
    DENO_DIR: join(project, '.deno'),
    DENO_CERT: join(project, 'authority.pem'),
    NODE_EXTRA_CA_CERTS: join(project, 'authority.pem'),
    TMPDIR: inject('runFolder'),
  };
  return outputOf(runCommand(command, args, { cwd, env: { ...settings, ...env }, timeout: 280_000 }));
}

/** Gives a program its servers, and checks afterwards that it really went through both proxies. */
async function withServers(program: (env: { SERVERS: string }) => Promise<string>) {
  const [plain, secure] = [await serve(routes), await serve(routes, { tls: true })];
  const [proxy, socks] = [await serveProxy(), await serveSocks()];
  const servers = {
    origin: plain.url,
    secureOrigin: secure.url,
    proxyPort: proxy.port,
    socksPort: socks.port,
  };

  const output = await program({ SERVERS: JSON.stringify(servers) });

  expect(proxy.requests.map(({ method, url }) => `${method} ${url}`)).toEqual([
    `GET ${plain.url}/proxied`,
    `CONNECT 127.0.0.1:${secure.port}`,
  ]);
  expect(socks.requests).toMatchObject([{ version: 5, port: plain.port }]);
  return output;
}

describe.each([
  { runtime: 'node', args: [] },
  { runtime: 'bun', args: ['--no-install'] },
  {
    runtime: 'deno',
    args: ['run', '--allow-net=127.0.0.1', '--allow-env', '--allow-read', '--allow-sys'],
  },
])('$runtime', ({ runtime, args }) => {
  test.each(['import.mjs', 'require.cjs'])('runs %s', async (program) => {
    const output = await withServers((env) => run(runtime, [...args, program], env));

    expect(JSON.parse(output)).toEqual(serverResults);
  });
});

describe.each([
  { runtime: 'node', args: [], flag: undefined },
  { runtime: 'node', args: [], flag: '1' },
  { runtime: 'bun', args: ['--no-install'], flag: undefined },
  { runtime: 'deno', args: ['run', '--allow-all'], flag: undefined },
])('the proxy environment on $runtime, with NODE_USE_ENV_PROXY=$flag', ({ runtime, args, flag }) => {
  const adapters = ['http', 'http2', 'fetch', 'undici', 'curl'];

  test.each([
    { variable: 'all_proxy', startProxy: serveProxy, tls: true, scheme: 'http' },
    { variable: 'https_proxy', startProxy: serveProxy, tls: true, scheme: 'http' },
    { variable: 'all_proxy', startProxy: serveSocks, tls: false, scheme: 'socks5' },
    { variable: 'https_proxy', startProxy: serveProxy, tls: true, scheme: 'http', exempt: '127.0.0.0/8' },
  ])('$variable=$scheme, no_proxy=$exempt', async ({ variable, startProxy, tls, scheme, exempt }) => {
    const answer = (_request, response) => response.end();
    const origins = [await serveFor('http', answer, { tls }), await serveFor('http2', answer, { tls })];
    const proxy = await startProxy();
    const authority = join(project, 'authority.pem');

    const output = await run(runtime, [...args, 'proxy-environment.mjs'], {
      NODE_USE_ENV_PROXY: flag,
      [variable]: `${scheme}://127.0.0.1:${proxy.port}`,
      no_proxy: exempt,
      AUTHORITY: authority,
      ADAPTERS: adapters.join(' '),
      ORIGINS: JSON.stringify(origins.map(({ url }) => url)),
    });

    const working = adapters.filter((adapter) => adapter !== 'curl' || runtime === 'node');
    const results = adapters.map((adapter) => (working.includes(adapter) ? 200 : 'ERR_NOT_SUPPORT'));
    expect(output).toBe(results.flatMap((result) => [result, result]).join(' '));
    expect(proxy.requests).toHaveLength(exempt ? 0 : working.length);
  });
});

test('workerd runs a bundle, without Node compatibility', async () => {
  const { url } = await serve(routes);
  const options = ['--bundle', '--format=esm', '--conditions=workerd,worker,browser'];
  await run('esbuild', ['worker.mjs', ...options, '--outfile=worker.bundle.js']);

  const output = await run('workerd', ['test', 'worker.capnp'], { ORIGIN: url });

  expect(JSON.parse(output)).toEqual(basicResults);
});

describe('Jest with no configuration', () => {
  test('passes in the node environment', async () => {
    const EXPECTED = JSON.stringify(serverResults);

    const output = await withServers((env) => run('jest', ['--json', 'jest-node'], { ...env, EXPECTED }));

    expect(JSON.parse(output)).toMatchObject({ success: true, numPassedTests: 2 });
  });

  test('passes in the jsdom environment', async () => {
    const { url } = await serve(routes);
    const env = { SERVERS: JSON.stringify({ origin: url }), EXPECTED: JSON.stringify(basicResults) };

    const output = await run('jest', ['--json', 'jest-jsdom'], env);

    expect(JSON.parse(output)).toMatchObject({ success: true, numPassedTests: 3 });
  });
});

// esbuild's ES modules have no `require`, which any CommonJS dependency needs for Node's own modules.
const defineRequire = `import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);`;

test.each([
  { program: 'require.cjs', options: ['--format=cjs'] },
  { program: 'import.mjs', options: ['--format=esm', `--banner:js=${defineRequire}`] },
])('a minified server bundle of $program runs with no node_modules', async ({ program, options }) => {
  const folder = await mkdtemp(join(inject('runFolder'), 'bundle-'));
  await run('esbuild', [
    program,
    '--bundle',
    '--minify',
    '--platform=node',
    ...options,
    `--outfile=${join(folder, program)}`,
  ]);

  const output = await withServers((env) => run('this node', [program], env, folder));

  expect(JSON.parse(output)).toEqual({ ...serverResults, pac: 'ERR_NOT_SUPPORT' });
});

test('the guarantees that lean on the internals of Node hold on Node 26', async () => {
  const files = ['connections', 'pools', 'idle', 'http2', 'uploads'].map(
    (name) => `tests/faults/${name}.test.ts`,
  );
  const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--project', 'unit', ...files];
  const output = await run('node', vitest, { NO_COLOR: '1', NODE_EXTRA_CA_CERTS: undefined }, projectRoot);

  expect(output).toMatch(/Test Files +5 passed/);
});

/** Tests that cannot say anything on a runtime, or that the manual lists as its limits. */
const notOnBunOrDeno = [
  // Their fetch has no dispatcher.
  'global dispatcher that has settings',
  // This uploads hundreds of megabytes, which would take most of the run's time.
  'answers 413 mid-upload and hangs up',
];
// Bun's own server refuses so many headers.
const notOnBun = ['among hundreds of headers'];
const notOnDeno = [
  // Deno reads the file when the Blob is made.
  'a Blob whose file is gone',
  // Deno reports the reset before the headers, so the error has no response.
  'on undici a body of undeclared length is reset after 0 ms',
  'waits for its window lets the process exit',
  // Deno can report a closed socket too late.
  'a POST after a freeze',
];

test.concurrent.for([
  { runtime: 'bun', args: ['--no-install'], skipped: [...notOnBunOrDeno, ...notOnBun] },
  { runtime: 'deno', args: ['run', '--allow-all', '--no-lock'], skipped: [...notOnBunOrDeno, ...notOnDeno] },
])('the fault suite passes on $runtime', async ({ runtime, args, skipped }) => {
  const names = 'bodies connections endless-replies http2 idle pools redirects uploads'.split(' ');
  const files = names.map((name) => `tests/faults/${name}.test.ts`);
  const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--project', 'unit', ...files];
  const filter = ['--testNamePattern', `^(?!.*(${skipped.join('|')}))`];
  const env = { NO_COLOR: '1', NODE_EXTRA_CA_CERTS: undefined, DENO_CERT: undefined };

  const output = await run(runtime, [...args, ...vitest, ...filter], env, projectRoot);

  // A failure has thrown by now. This guards against a filter that leaves too little.
  expect(Number(/Tests +(\d+) passed/.exec(output)?.[1])).toBeGreaterThan(350);
});
