// Prints what each entry point and object offers, as { subject: ['kind name'] }.
// Usage: node [--conditions=browser] surface.mjs <require|import> <origin> <entry point>...
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const [loader, origin, ...entries] = process.argv.slice(2);
const isBrowserBuild = process.execArgv.some((flag) => flag.startsWith('--conditions'));
const load = loader === 'require' ? createRequire(import.meta.url) : (name) => import(name);
const surface = {};

function kindsOf({ get, set, value }) {
  if (get || set) return [get && 'getter', set && 'setter'].filter(Boolean);
  return [typeof value === 'function' ? 'method' : 'value'];
}

/** The nearest definition of each member, wherever on the prototype chain it is. */
function membersOf(object, prefix = '') {
  const members = new Map();
  const ends = [null, Object.prototype, Function.prototype];
  for (let owner = object; !ends.includes(owner); owner = Object.getPrototypeOf(owner)) {
    for (const key of Reflect.ownKeys(owner)) {
      const name = typeof key === 'symbol' ? `[${key.description}]` : key;
      if (!members.has(name)) members.set(name, kindsOf(Object.getOwnPropertyDescriptor(owner, key)));
    }
  }
  return [...members].flatMap(([name, kinds]) => kinds.map((kind) => `${prefix}${kind} ${name}`));
}

function describe(subject, object) {
  surface[subject] = [...membersOf(object), ...(typeof object === 'function' ? ['is callable'] : [])];
}

for (const entry of entries) {
  const exported = await load(entry);
  const kindOf = (value) => (value === null ? 'null' : typeof value);
  surface[entry] = Object.keys(exported).map((name) => `export-${kindOf(exported[name])} ${name}`);
  if (exported.default?.interceptors) describe(`${entry}#default`, exported.default);
  if (exported.Rezo) describe(`${entry}#new-Rezo`, new exported.Rezo());
}

const main = await load('rezo');
const rezo = main.default;
if (loader === 'require') describe('rezo#default', main);
for (const [name, value] of Object.entries(main)) {
  if (/^[A-Z]/.test(name) && typeof value === 'function') surface[name] = membersOf(value, 'static-');
}

describe('create()', rezo.create());
describe('extend()', rezo.extend());
describe('new-Rezo.create()', new main.Rezo().create());
describe('createRezoInstance()', main.createRezoInstance());
describe('new-Axios', new main.Axios({}));
describe('Axios.prototype', main.Axios.prototype);
describe('Rezo.prototype', main.Rezo.prototype);
describe('defaults', rezo.defaults);
describe('interceptors.request', rezo.interceptors.request);
describe('interceptors.response', rezo.interceptors.response);
describe('new-AxiosHeaders', new main.AxiosHeaders());
describe('new-RezoFormData', new main.RezoFormData());
describe('new-RezoQueue', new main.RezoQueue());
describe('client.queue', rezo.create({ queue: { concurrency: 1 } }).queue);
describe('CancelToken.source()', main.CancelToken.source());
describe('cancelToken', main.CancelToken.source().token);
describe('new-AxiosError', new main.AxiosError('Failed', 'ERR_TEST'));
describe('new-RezoError', new main.RezoError('Failed', 'ERR_TEST'));
describe('new-CanceledError', new main.CanceledError());
describe('HttpStatusCode', main.HttpStatusCode);

const client = rezo.create(isBrowserBuild ? {} : { jar: true });
const response = await client.get(origin);
describe('response', response);
describe('response.headers', response.headers);
const error = await client.get(`${origin}/missing`).catch((error) => error);
describe('error', error);
describe('error.response', error.response);
describe('error.toJSON()', error.toJSON());

async function describeTransfer(subject, transfer) {
  describe(subject, transfer);
  describe(`await-${subject}`, await transfer);
}
await describeTransfer('upload()', client.upload(origin, 'text'));
const stream = client.stream(origin);
describe('stream()', stream);
for await (const chunk of stream) void chunk;

if (!isBrowserBuild) {
  const folder = mkdtempSync(join(tmpdir(), 'rezo-release-'));
  await describeTransfer('download()', client.download(origin, join(folder, 'file')));
  rmSync(folder, { recursive: true });
  describe('response.cookies', response.cookies);
  describe('response.timings', response.timings);
  describe('client.jar', client.jar);
  describe('client.getCookies()', client.getCookies());
  describe('new-CookieJar', new main.CookieJar());
  describe('rezo/cookies#new-CookieJar', new (await load('rezo/cookies')).CookieJar());
  const pool = { proxies: [origin] };
  describe('new-ProxyManager', new main.ProxyManager(pool));
  describe('client.proxyManager', rezo.create({ proxyManager: pool }).proxyManager);
}

console.log(JSON.stringify(surface));
