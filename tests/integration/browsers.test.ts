import { once } from 'node:events';
import { writeFile } from 'node:fs/promises';
import http from 'node:http';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { applies, type Capability } from '../conformance/case';
import { topics } from '../conformance/cases/index';
import { cases as page } from '../conformance/cases/page';
import { AGED_CALLS, FORGET_NEWER_APIS } from '../support/aged-browser';
import { createRoutes } from '../conformance/routes';
import { bundle } from '../support/bundle';
import { temporaryFolder } from '../support/folder';
import { BROWSERS, type Tab } from '../support/programs/browsers';

const PROFILES: Record<string, Capability[]> = {
  xhr: ['http1', 'webTypes', 'xhr'],
  fetch: ['http1', 'webTypes', 'rawBody', 'streamUpload', 'streamDownload'],
};

/** Cases that an engine decides by itself, and otherwise than the rest. docs/reference/runtimes.md lists them. */
const ENGINE_DIFFERS: Record<string, string[]> = {
  WebKit: [
    'decodes gzip labelled GZIP',
    'encodes raw UTF-8 in Location once',
    'the awaiting function is in the stack, after a retry',
  ],
};

const PROGRAM = `
  import rezo from 'rezo';
  import * as fetch from 'rezo/adapters/fetch';
  import * as xhr from 'rezo/adapters/xhr';
  import { runCase } from './tests/conformance/case';
  import { topics } from './tests/conformance/cases/index';
  import { cases as page } from './tests/conformance/cases/page';

  export { rezo };
  export function run({ adapter, topic, name, origin, otherOrigin }) {
    const { executeRequest } = { fetch, xhr }[adapter];
    const found = { ...topics, page }[topic].find((each) => each.name === name);
    return runCase(found, { rezo, config: { adapter }, executeRequest, origin, otherOrigin });
  }
`;

const routes = createRoutes();
const servers = [http.createServer(routes), http.createServer(routes)];
let script: string;
let origin: string;
let otherOrigin: string;

beforeAll(async () => {
  await Promise.all(servers.map((server) => once(server.listen(0, '127.0.0.1'), 'listening')));
  [origin, otherOrigin] = servers.map((server) => `http://127.0.0.1:${server.address().port}`);
  script = (await bundle(PROGRAM, { minify: true })).code;
});

afterAll(() => servers.forEach((server) => server.close().closeAllConnections()));

describe.each(Object.keys(BROWSERS))('in %s', (browser) => {
  const cleanups: (() => unknown)[] = [];
  let tab: Tab;

  /** Calls a function in the page. Its argument and result travel as JSON. */
  async function inPage(run: (argument) => unknown, argument?: unknown) {
    const { value, failure } = JSON.parse(
      await tab.evaluate(`Promise.resolve(${JSON.stringify(argument)}).then(${run})
        .then((value) => ({ value }), (error) => ({ failure: error + '\\n' + error?.stack }))
        .then(JSON.stringify)`),
    );
    if (failure) throw new Error(failure);
    return value;
  }

  /** The first message of a worker that runs the source. */
  const inWorker = (source: string) =>
    inPage((text) => {
      const worker = new Worker(URL.createObjectURL(new Blob([text], { type: 'text/javascript' })));
      return new Promise(
        (resolve) => (worker.onmessage = worker.onerror = (event) => resolve(event.data ?? event.message)),
      );
    }, source);

  async function open(url: string) {
    await tab.visit(url);
    await inPage(
      (text) => void document.head.append(Object.assign(document.createElement('script'), { text })),
      script,
    );
  }

  beforeAll(async () => {
    tab = await BROWSERS[browser]((undo) => cleanups.unshift(undo));
    await open(`${origin}/page/reply?text=page&h-content-type=text/html`);
  });

  afterAll(async () => {
    for (const undo of cleanups) await undo();
  });

  describe.each(Object.keys(PROFILES))('the %s adapter', (adapter) => {
    describe.each(Object.entries({ ...topics, page }))('%s', (topic, cases) => {
      for (const { name } of cases.filter((each) => applies(each, PROFILES[adapter]))) {
        if (ENGINE_DIFFERS[browser]?.includes(name)) continue;
        test(
          name,
          () => inPage((job) => bundled.run(job), { adapter, topic, name, origin, otherOrigin }),
          30_000,
        );
      }
    });
  });

  test('a page uses xhr by default', async () => {
    const kind = await inPage(async () => String((await bundled.rezo('/default/echo')).request));

    expect(kind).toBe('[object XMLHttpRequest]');
  });

  test('a web worker makes requests with both adapters', async () => {
    const source = `${script}
      const post = (adapter) => bundled.rezo.post('${origin}/worker/echo', [adapter], { adapter });
      Promise.all([post('xhr'), post('fetch')]).then((all) => all.map(({ data }) => data.body), String).then(postMessage);`;

    expect(await inWorker(source)).toEqual(['["xhr"]', '["fetch"]']);
  });

  test.each(['import', 'require'])('by %s, it works without what came after 2018', async (how) => {
    const load = (name) => (how === 'import' ? `import * as ${name} from` : `const ${name} = require(`);
    const end = how === 'import' ? ';' : ');';
    const { code } = await bundle(
      `${load('main')} 'rezo'${end} ${load('core')} 'rezo/core'${end} ${load('features')} 'rezo/features'${end}
      export { main, core, features };`,
      { conditions: ['browser', how] },
    );
    const source = `${FORGET_NEWER_APIS} ${code}
      (${AGED_CALLS})(bundled, '${origin}/${crypto.randomUUID()}').catch((error) => error + error?.stack).then(postMessage);`;

    const outcome = {
      get: [1],
      form: 'a%5B0%5D=1',
      failure: ['ERR_BAD_REQUEST', 404, false],
      cancelled: 'ERR_CANCELED',
      total: true,
      attempts: 2,
      lines: [1, 2],
    };
    // Only the fetch adapter is cached.
    expect(await inWorker(source)).toEqual(
      [false, false, true, true].map((cached) => ({ ...outcome, cached })),
    );
  });

  // This one leaves the page, so it comes last.
  test('a page on file: reads the file beside it', async () => {
    const folder = temporaryFolder();
    await writeFile(join(folder, 'index.html'), '<title>App</title>');
    await writeFile(join(folder, 'data.json'), '[1]');
    await open(pathToFileURL(join(folder, 'index.html')).href);

    expect(await inPage(async () => (await bundled.rezo('data.json')).data)).toEqual([1]);
  });
});
