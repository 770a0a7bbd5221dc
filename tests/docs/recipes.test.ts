import { spawn } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import ts from 'typescript';
import { describe, expect, test, vi } from 'vitest';
import { temporaryFolder } from '../support/folder';
import { outputOf, projectRoot, runCommand, runProgram } from '../support/program';
import { serve, type Handler } from '../support/server';

const examples = join(projectRoot, 'docs/examples');

function run(recipe: string, { args = [] as string[], cwd = temporaryFolder(), env = {} } = {}) {
  return runCommand(process.execPath, [join(examples, recipe), ...args], { cwd, env });
}

/** Runs a recipe, and presses Ctrl-C once its output matches. */
async function interrupt(
  recipe: string,
  at: RegExp,
  { args = [] as string[], cwd = projectRoot, env = {}, isReady = () => true },
) {
  const options = { cwd, env: { ...process.env, ...env }, timeout: 25_000 };
  const child = spawn(process.execPath, [join(examples, recipe), ...args], options);
  let stdout = '';
  let stderr = '';
  child.stderr.setEncoding('utf8').on('data', (text) => (stderr += text));
  const stopIfDue = () => at.test(stdout) && !child.killed && isReady() && child.kill('SIGINT');
  child.stdout.setEncoding('utf8').on('data', (text) => {
    stdout += text;
    stopIfDue();
  });
  const timer = setInterval(stopIfDue, 20);
  await once(child, 'close').finally(() => clearInterval(timer));
  return { stdout, stderr };
}

/** What the recipe's demo server reported. */
const served = (output: string) => [...output.matchAll(/server: (.*)/g)].map(([, line]) => line);

test('the page of recipes links to every program', () => {
  const page = readFileSync(join(projectRoot, 'docs/start/recipes.md'), 'utf8');
  const programs = readdirSync(examples).filter((name) => name !== 'servers');

  expect(programs.filter((name) => !page.includes(`](../examples/${name}`))).toEqual([]);
});

describe('sync-api', () => {
  test('saves each order once, through a revoked token and a 503, and gets no 429', async () => {
    const cwd = temporaryFolder();
    const output = await outputOf(run('sync-api.mjs', { cwd }));

    const lines = readFileSync(join(cwd, 'orders.jsonl'), 'utf8').trimEnd().split('\n');
    expect(lines.map((line) => JSON.parse(line).id)).toEqual(Array.from({ length: 50 }, (_, i) => i + 1));
    expect(served(output)).toEqual([
      'POST /oauth/token → 200',
      'GET /orders → 200',
      'GET /orders?cursor=after-10 → 200',
      'GET /orders?cursor=after-20 → 200',
      'GET /orders?cursor=after-30 → 401',
      'POST /oauth/token → 200',
      'GET /orders?cursor=after-30 → 200',
      'GET /orders?cursor=after-40 → 503',
      'GET /orders?cursor=after-40 → 200',
    ]);
  });

  test('names a wrong secret, and keeps the last copy', async () => {
    const cwd = temporaryFolder();
    writeFileSync(join(cwd, 'orders.jsonl'), 'last copy');
    const outcome = await run('sync-api.mjs', { cwd, env: { SHOP_CLIENT_SECRET: 'wrong' } });

    expect(outcome).toMatchObject({ code: 1, stderr: expect.stringContaining('invalid_client') });
    expect(readFileSync(join(cwd, 'orders.jsonl'), 'utf8')).toBe('last copy');
  });
});

describe('form-login', () => {
  test('logs in on the first run, and uses the cookie file on the second', async () => {
    const cwd = temporaryFolder();
    const first = await outputOf(run('form-login.mjs', { cwd }));
    const second = await outputOf(run('form-login.mjs', { cwd }));

    expect(served(first)).toEqual([
      'GET /account → 302',
      'GET /login → 200',
      'POST /login → 303',
      'GET /account → 200',
    ]);
    expect(served(second)).toEqual(['GET /account → 200']);
    for (const output of [first, second]) expect(output).toMatch(/Ada has 3 open invoices$/);
  });

  test('fails on a wrong password, although the last status is 200', async () => {
    const outcome = await run('form-login.mjs', { env: { SITE_PASSWORD: 'wrong' } });

    expect(served(outcome.stdout).at(-1)).toBe('GET /login → 200');
    expect(outcome).toMatchObject({ code: 1, stderr: expect.stringContaining('refused') });
  });
});

describe('download', () => {
  test('continues a cut connection, and fills the bar', async () => {
    const cwd = temporaryFolder();
    const output = await outputOf(run('download.mjs', { cwd }));

    expect(output).toMatch(/→ 200\n[^]*░[^]*→ 206, from byte [1-9]\d+\n[^]*█{30} 100%/);
    expect(readdirSync(cwd)).toEqual(['release.bin']);
    expect(statSync(join(cwd, 'release.bin')).size).toBe(4_000_000);
  });

  test('continues after Ctrl-C', async () => {
    const file = randomBytes(1_000_000);
    const starts: number[] = [];
    const server = await serve(({ headers }, response) => {
      const start = Number(/\d+/.exec(headers.range ?? '0'));
      response.setHeader('ETag', '"v1"').setHeader('Content-Length', file.length - start);
      // The first answer stalls halfway, so the run cannot end before it is interrupted.
      if (starts.push(start) === 1) return response.write(file.subarray(0, file.length / 2));
      response.writeHead(206, { 'Content-Range': `bytes ${start}-${file.length - 1}/${file.length}` });
      response.end(file.subarray(start));
    });
    const cwd = temporaryFolder();
    const args = [server.url, 'big.bin', createHash('sha256').update(file).digest('hex')];

    // The bar counts bytes that have arrived, and they reach the disk a moment later.
    const isReady = () =>
      readdirSync(cwd).some((name) => name.endsWith('.part') && statSync(join(cwd, name)).size > 0);
    await interrupt('download.mjs', / 50%/, { args, cwd, isReady });
    expect(readdirSync(cwd)).not.toContain('big.bin');
    await outputOf(run('download.mjs', { args, cwd }));

    expect(starts).toEqual([0, expect.toSatisfy((start) => start > 0)]);
    expect(readdirSync(cwd)).toEqual(['big.bin']);
    expect(readFileSync(join(cwd, 'big.bin')).equals(file)).toBe(true);
  });

  test('saves nothing when the checksum is wrong', async () => {
    const server = await serve((_request, response) => response.end('other content'));
    const cwd = temporaryFolder();
    const outcome = await run('download.mjs', { args: [server.url, 'a.bin', '0'.repeat(64)], cwd });

    expect(outcome).toMatchObject({ code: 1, stderr: expect.stringContaining('0'.repeat(64)) });
    expect(readdirSync(cwd)).toEqual([]);
  });
});

describe('llm-stream', () => {
  const firstWord = `data: ${JSON.stringify({ choices: [{ delta: { content: 'Once' } }] })}\n\n`;
  const eventStream = { 'Content-Type': 'text/event-stream' };

  test('waits out a 429, and prints the whole answer', async () => {
    const output = await outputOf(run('llm-stream.mjs', { args: ['Ça va?'] }));

    expect(served(output)).toEqual(['POST /chat/completions → 429', 'POST /chat/completions → 200']);
    expect(output).toMatch(/\nYou asked "Ça va\?" I am only a demo, but I answer one word at a time\.$/);
  });

  test('prints text before the answer ends, and stops on Ctrl-C', async () => {
    const server = await serve((_request, response) => response.writeHead(200, eventStream).write(firstWord));
    const outcome = await interrupt('llm-stream.mjs', /Once/, { env: { LLM_URL: server.url } });

    expect(outcome).toEqual({ stdout: 'Once', stderr: '\nStopped\n' });
  });

  test('fails on half an answer, and does not ask again', async () => {
    const server = await serve((_request, response) => response.writeHead(200, eventStream).end(firstWord));
    const outcome = await run('llm-stream.mjs', { env: { LLM_URL: server.url } });

    expect(outcome).toMatchObject({
      code: 1,
      stdout: 'Once',
      stderr: expect.stringContaining('ended early'),
    });
    expect(server.requests).toHaveLength(1);
  });

  test("gives the server's reason for an error status", async () => {
    const outcome = await run('llm-stream.mjs', { env: { LLM_KEY: 'wrong' } });

    expect(outcome).toMatchObject({ code: 1, stderr: expect.stringContaining('The API key is not valid') });
  });
});

test('user-urls previews the allowed page, and sends nothing to the private one', async () => {
  const output = await outputOf(run('user-urls.mjs'));
  const outcomes = output.split('\n\n').map((part) => [/log: (\w+)/.exec(part)?.[1], part.split(' → ')[1]]);

  expect(served(output)).toEqual(['GET /post', 'GET /moved', 'GET /huge']);
  expect(outcomes).toEqual([
    [undefined, 'Notes on HTTP'],
    ...Array(4).fill(['ERR_ADDRESS_BLOCKED', 'No preview']),
    ['ERR_BAD_RESPONSE', 'No preview'],
    ...Array(2).fill([undefined, 'Not a web address']),
  ]);
});

describe('s3-upload', () => {
  const PART = 8 * 2 ** 20;
  const env = { AWS_ACCESS_KEY_ID: 'id', AWS_SECRET_ACCESS_KEY: 'secret', AWS_SESSION_TOKEN: undefined };
  const JOINED = '<CompleteMultipartUploadResult></CompleteMultipartUploadResult>';

  async function bucket(size: number, onPart: Handler, completion = JOINED) {
    const server = await serve((request, response) => {
      if (request.method === 'PUT') return onPart(request, response);
      response.end(request.url!.includes('?uploads') ? '<UploadId>u</UploadId>' : completion);
    });
    const file = join(temporaryFolder(), 'a.bin');
    const bytes = randomBytes(size);
    writeFileSync(file, bytes);
    const methods = () => server.requests.map(({ method }) => method);
    return { server, bytes, methods, args: [server.url, file] };
  }
  const accept: Handler = (_request, response) => response.setHeader('ETag', '"e"').end();

  test('retries a refused part, and an error inside a 200', async () => {
    const output = await outputOf(run('s3-upload.mjs'));

    expect(served(output).filter((line) => /^(part 2|complete)/.test(line))).toEqual([
      'part 2 → 503',
      'part 2 → 200',
      expect.stringContaining('InternalError'),
      `complete → 200 ${JOINED}`,
    ]);
    expect(output).toMatch(/Uploaded 20000000 bytes to demo-backup.bin in 3 parts$/);
  });

  test('sends parts together, sends a cut one again, and lists them in order', async () => {
    const stored: Buffer[] = [];
    const { server, bytes, args } = await bucket(PART + 5, ({ url, body }, response) => {
      const number = Number(/partNumber=(\d+)/.exec(url!)![1]);
      // Part 1 gets no answer until part 2 has come, and then loses its connection.
      const isFirstTry = number === 1 && !stored[0];
      stored[number - 1] = body;
      if (isFirstTry) vi.waitUntil(() => stored[1], 10_000).then(() => response.destroy());
      else response.setHeader('ETag', `"e${number}"`).end();
    });
    await outputOf(run('s3-upload.mjs', { args, env }));

    expect(Buffer.concat(stored).equals(bytes)).toBe(true);
    expect(server.requests).toHaveLength(5);
    expect(String(server.requests[4].body)).toMatch(/>1<.*"e1".*>2<.*"e2"/);
  });

  test('stops the other parts and aborts when one is refused', async () => {
    const { server, methods, args } = await bucket(PART + 5, ({ url }, response) => {
      if (url!.includes('partNumber=1')) response.writeHead(403).end('<Code>AccessDenied</Code>');
    });
    const outcome = await run('s3-upload.mjs', { args, env });

    expect(outcome).toMatchObject({ code: 1, stderr: 'The upload failed: AccessDenied\n' });
    expect(methods().filter((method) => method !== 'PUT')).toEqual(['POST', 'DELETE']);
    expect(server.requests.at(-1)!.url).toBe('/a.bin?uploadId=u');
  });

  test('aborts when every completion has an error inside its 200', async () => {
    const { methods, args } = await bucket(5, accept, ' <Error><Code>InternalError</Code></Error>');
    const outcome = await run('s3-upload.mjs', { args, env });

    expect(outcome).toEqual({ code: 1, stdout: '', stderr: 'The upload failed: InternalError\n' });
    expect(methods().at(-1)).toBe('DELETE');
  });

  test('aborts on Ctrl-C', async () => {
    const { methods, args } = await bucket(5, () => {});
    const isReady = () => methods().includes('PUT');
    const { stderr } = await interrupt('s3-upload.mjs', /^/, { args, env, isReady });

    expect([stderr, methods()]).toEqual(['The upload failed: Interrupted\n', ['POST', 'PUT', 'DELETE']]);
  });
});

describe('offline-cli', () => {
  const RATE = '1 USD = 0.9 EUR\n';
  const STALE = expect.stringMatching(/^Warning: this rate is stale. It is from \d+ seconds? ago.\n$/);

  /** Each run is a new process in one folder. */
  async function rates(freshSeconds: number) {
    const state = { status: 200, body: '{"rate":0.9}' };
    const server = await serve((_request, response) => response.writeHead(state.status).end(state.body));
    const options = {
      cwd: temporaryFolder(),
      env: { RATES_URL: server.url, RATES_FRESH_SECONDS: freshSeconds },
    };
    return { server, state, cwd: options.cwd, ask: () => run('offline-cli.mjs', options) };
  }

  test('the demo answers from the disk when it is offline', async () => {
    const cwd = temporaryFolder();
    await outputOf(run('offline-cli.mjs', { cwd }));
    const outcome = await run('offline-cli.mjs', { cwd, env: { OFFLINE: 1, RATES_FRESH_SECONDS: 0 } });

    expect(outcome).toEqual({ code: 0, stdout: RATE, stderr: STALE });
  });

  test('a fresh copy needs no request and no warning', async () => {
    const { server, ask } = await rates(600);
    await ask();

    expect(await ask()).toEqual({ code: 0, stdout: RATE, stderr: '' });
    expect(server.requests).toHaveLength(1);
  });

  test('warns during an outage, and not after it', async () => {
    const { state, ask } = await rates(0);
    await ask();
    state.status = 503;
    expect(await ask()).toEqual({ code: 0, stdout: RATE, stderr: STALE });
    Object.assign(state, { status: 200, body: '{"rate":2}' });
    expect(await ask()).toEqual({ code: 0, stdout: '1 USD = 2 EUR\n', stderr: '' });
  });

  test('fails when it is offline and has no copy', async () => {
    const { server, ask } = await rates(0);
    await server.close();

    expect(await ask()).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining('ECONNREFUSED') });
  });

  test('does not keep a login page', async () => {
    const { state, ask } = await rates(600);
    state.body = '<h1>Log in</h1>';
    expect((await ask()).code).toBe(1);
    state.body = '{"rate":0.9}';
    expect((await ask()).stdout).toBe(RATE);
  });

  test('works without a usable cache folder', async () => {
    const { cwd, ask } = await rates(0);
    writeFileSync(join(cwd, '.cache'), '');

    expect(await ask()).toEqual({
      code: 0,
      stdout: RATE,
      stderr: expect.stringContaining('nothing is saved'),
    });
  });
});

describe('typed-paths', () => {
  const main = join(examples, 'typed-paths/main.mts');

  test("sends openapi-fetch's requests through the client, which retries", async () => {
    // Node 20 cannot run TypeScript, so this does what the page of recipes tells its users to do.
    const { outputFiles } = buildSync({
      entryPoints: [main],
      bundle: true,
      packages: 'external',
      format: 'esm',
      write: false,
    });
    const output = await outputOf(runProgram(outputFiles[0].text));

    expect(served(output)).toEqual([
      'POST /users → 201',
      'GET /users/2 → 503',
      'GET /users/2 → 200',
      'GET /users/99 → 404',
    ]);
    expect(output).toMatch(/User 2 is Grace[^]*User 99 gave 404: No such user$/);
  });

  test('compiles, and stops compiling with a wrong path, parameter or field', { timeout: 120_000 }, () => {
    const source = readFileSync(main, 'utf8');
    const variants = [
      source,
      source.replace("GET('/users/{id}'", "GET('/user/{id}'"),
      source.replace('{ path: { id } }', "{ path: { id: 'two' } }"),
      source.replace('${data.name}', '${data.email}'),
    ];
    const files = new Map(variants.map((text, index) => [main.replace('.mts', `${index}.mts`), text]));
    const options = {
      strict: true,
      allowJs: true,
      erasableSyntaxOnly: true,
      skipLibCheck: true,
      module: ts.ModuleKind.NodeNext,
      types: ['node'],
    };
    const host = ts.createCompilerHost(options);
    host.readFile = (path) => files.get(path) ?? ts.sys.readFile(path);
    const program = ts.createProgram([...files.keys()], options, host);

    const errors = [...files.keys()].map((path) => {
      const file = program.getSourceFile(path)!;
      return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)]
        .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' '))
        .join('\n');
    });
    expect(errors).toEqual([
      '',
      expect.stringContaining('"/user/{id}"'),
      expect.stringContaining("'string' is not assignable to type 'number'"),
      expect.stringContaining("'email' does not exist"),
    ]);
  });
});
