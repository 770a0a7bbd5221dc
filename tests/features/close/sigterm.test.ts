import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import rezo from 'rezo';
import { expect, onTestFinished, test } from 'vitest';
import { temporaryFolder } from '../../support/folder';
import { seededRandom } from '../../support/random';
import { soon } from '../../support/soon';
import { serveFor, wires } from '../../support/wires';

const GATEWAY = fileURLToPath(new URL('gateway.mjs', import.meta.url));
const METHODS = ['get', 'post', 'stream', 'events', 'fetch', 'download'];
const CALLERS = 24;
/** curl starts a process for each call in the queue. */
const TIMEOUT = wires.includes('curl') ? 10_000 : 1500;

// Windows ends a process on SIGTERM without telling it.
test.skipIf(process.platform === 'win32').for(wires)(
  'on %s, a server that gets SIGTERM under load ends every call and exits by itself',
  { timeout: 60_000 },
  async (adapter) => {
    const seen = { slow: 0, busy: 0, endless: 0 };
    const origin = await serveFor(adapter, (request, response) => {
      const route = request.url!.slice(1);
      request.resume();
      response.writeHead(route === 'busy' ? 503 : 200, {
        'content-type': 'text/event-stream',
        'cache-control': 'no-store',
        'set-cookie': `last=${++seen[route]}; max-age=600`,
      });
      response.write('data: 1\n\n');
      if (route !== 'endless') setTimeout(() => response.end(), 10);
    });
    const folder = temporaryFolder();
    const child = spawn(process.execPath, [GATEWAY, adapter, origin.url, folder], {
      env: { ...process.env, CLOSE_TIMEOUT: String(TIMEOUT) },
    });
    onTestFinished(() => void child.kill('SIGKILL'));
    const exit = once(child, 'close');
    let errors = '';
    child.stderr.on('data', (text) => (errors += text));
    const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
    const gateway = rezo.create({ baseURL: `http://127.0.0.1:${(await lines.next()).value}` });

    const answers = [];
    const ask = async (path) => answers.push((await gateway.get(path)).data);
    const stuck = [...METHODS.map((method) => `/${method}/endless`), '/get/busy', '/stream/busy'].map(ask);
    await soon(() => expect(seen.endless + seen.busy).toBe(stuck.length), 20_000);
    const random = seededRandom(1);
    async function call() {
      while (!answers.some(({ isAccepted }) => !isAccepted)) await ask(`/${random.pick(METHODS)}/slow`);
    }
    const load = Array.from({ length: CALLERS }, call);
    await soon(() => expect(answers.length).toBeGreaterThan(CALLERS), 20_000);
    child.kill('SIGTERM');
    await Promise.all([...load, ...stuck]);

    expect([await exit, errors]).toEqual([[0, null], '']);
    const { accepted, ended, runningAtSignal } = JSON.parse((await lines.next()).value);
    expect([ended, answers.filter(({ isAccepted }) => isAccepted).length]).toEqual([accepted, accepted]);
    expect(runningAtSignal).toBeGreaterThan(stuck.length);
    expect(new Set(answers.map((each) => Object.values(each).join(' ')))).toEqual(
      new Set([
        'slow true done',
        'slow false ERR_CLIENT_CLOSED',
        'busy true ERR_BAD_RESPONSE',
        'endless true ERR_CANCELED',
      ]),
    );
    expect(seen.busy).toBe(2);
    expect(readFileSync(join(folder, 'cookies.json'), 'utf8')).toContain('"last"');
    expect(readdirSync(join(folder, 'files')).filter((name) => !name.startsWith('slow'))).toEqual([]);
  },
);
