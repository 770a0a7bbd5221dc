// How long the compiler takes to check one program of 500 calls with our types, and with axios's.
// Each round is a new compiler process for each package. `--rounds=9` gives steadier medians.
import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs, promisify } from 'node:util';
import { projectRoot } from '../harness/programs.mjs';

const CALLS = 500;
const CALLS_IN_A_MODULE = 10;
const MOST_TIMES = 1.5;
const PACKAGES = { axios: join(projectRoot, 'node_modules/axios'), rezo: projectRoot };

/** Each gives a function body with one call. `Item` and `Draft` are other types in each module. */
const SHAPES = [
  (path) => `return (await api.get<Item>(\`${path}/\${id}\`)).data.name;`,
  (path, key) => `return (await api.get<Item[]>('${path}', { params: { ${key}: id }, timeout: 500 })).data;`,
  (path) => `return (await api.post<Item>('${path}', draft, { headers: { 'X-Id': id } })).data.id;`,
  (path, key) => `return (await api.put('${path}', { ...draft, ${key}: id })).status;`,
  (path) => `return api.patch<Item, AxiosResponse<Item>, Draft>('${path}', draft).then(({ data }) => data);`,
  (path) => `await api.delete(\`${path}/\${id}\`, { validateStatus: (status) => status < 500 });`,
  (path, key) => `return (await client({ url: '${path}', method: 'post', data: { ${key}: draft } })).data;`,
  (path) => `return (await api.request<Item>({ ...config, url: '${path}' })).headers['etag'];`,
  (path) => `return (await client.get('${path}', { responseType: 'arraybuffer', maxRedirects: 0 })).data;`,
  (path, key) =>
    `return api.postForm('${path}', { ${key}: id }, { onUploadProgress: ({ loaded }) => loaded.toFixed() });`,
  (path) => `const reply: AxiosResponse<Item> = await api.get('${path}', config); return reply;`,
  (path) =>
    `try { return (await api.head('${path}')).status; }
    catch (error) { if (client.isAxiosError<Draft>(error)) return error.response?.data.name; throw error; }`,
  (path) => `return api.get<unknown, Item[]>('${path}', { auth: { username: 'a', password: \`\${id}\` } });`,
];

function moduleOf(name, at) {
  const calls = Array.from({ length: CALLS_IN_A_MODULE }, (_, index) => at * CALLS_IN_A_MODULE + index).map(
    (call) => `export async function call${call}(id: number, draft: Draft, config: AxiosRequestConfig) {
      ${SHAPES[call % SHAPES.length](`/things/${call}`, `key${call}`)}
    }`,
  );
  return `import client, { type AxiosRequestConfig, type AxiosResponse } from '${name}';
    interface Draft { name: string; field${at}?: number[] }
    interface Item extends Draft { id: number }
    const api = client.create({ baseURL: '/v${at}', headers: { Accept: 'application/json' } });
    api.interceptors.response.use((response) => response);
    ${calls.join('\n')}`;
}

function writeProject(folder, name) {
  mkdirSync(join(folder, 'node_modules'), { recursive: true });
  symlinkSync(PACKAGES[name], join(folder, 'node_modules', name), 'junction');
  for (let at = 0; at < CALLS / CALLS_IN_A_MODULE; at++)
    writeFileSync(join(folder, `module${at}.mts`), moduleOf(name, at));
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: 'nodenext',
    target: 'es2023',
    types: ['node'],
    typeRoots: [join(projectRoot, 'node_modules/@types')],
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
}

/** Runs in a child. "Check" is the phase of that name in `tsc --extendedDiagnostics`, and "whole" adds the reading. */
async function compile(folder) {
  const { default: ts } = await import('typescript');
  const cpu = () => Object.values(process.cpuUsage()).reduce((user, system) => user + system) / 1000;
  const start = cpu();
  const { fileNames, options } = ts.getParsedCommandLineOfConfigFile(
    join(folder, 'tsconfig.json'),
    {},
    ts.sys,
  );
  const host = {
    ...ts.createCompilerHost(options),
    jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeErrors,
  };
  const program = ts.createProgram(fileNames, options, host);
  program.getTypeChecker();
  const bound = cpu();
  const problems = ts.getPreEmitDiagnostics(program);
  if (problems.length > 0) throw new Error(ts.formatDiagnostics(problems.slice(0, 5), host));
  return {
    'check, ms': cpu() - bound,
    'whole, ms': cpu() - start,
    types: program.getTypeCount(),
    instantiations: program.getInstantiationCount(),
  };
}

export default async function run(args) {
  const { values } = parseArgs({ args, options: { rounds: { type: 'string', default: '5' } } });
  const rounds = Number(values.rounds);
  if (!Number.isInteger(rounds) || rounds < 1) throw new Error('--rounds takes a whole number, 1 or more');
  const node = (...command) => promisify(execFile)(process.execPath, command, { cwd: projectRoot });
  await node('scripts/build-types.mjs');
  const root = mkdtempSync(join(tmpdir(), 'rezo-bench-'));
  const runs = { axios: [], rezo: [] };
  try {
    for (const name in runs) writeProject(join(root, name), name);
    for (let round = 0; round < rounds; round++)
      for (const name in runs)
        runs[name].push(JSON.parse((await node(fileURLToPath(import.meta.url), join(root, name))).stdout));
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
  const rows = {};
  for (const figure of Object.keys(runs.rezo[0])) {
    const [axios, rezo] = Object.values(runs).map((all) =>
      Math.round(all.map((each) => each[figure]).sort((a, b) => a - b)[rounds >> 1]),
    );
    rows[figure] = { axios, rezo, ratio: Number((rezo / axios).toFixed(2)) };
  }
  console.log(`CPU to compile ${CALLS} calls, with skipLibCheck: the median of ${rounds} rounds`);
  console.table(rows);
  if (rows['check, ms'].ratio > MOST_TIMES)
    throw new Error(`The check took over ${MOST_TIMES} times axios's`);
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  console.log(JSON.stringify(await compile(process.argv[2])));
