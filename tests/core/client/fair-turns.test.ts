import rezo from 'rezo';
import core from 'rezo/core';
import { breaker } from 'rezo/features';
import { mock } from 'rezo/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import { counting } from '../../features/cache/support';
import { outputOf, runProgram } from '../../support/program';

const url = 'http://127.0.0.1/';
const adapter = async (config) => ({ status: 200, statusText: '', headers: {}, data: '', config });

/** Each makes a function whose calls need no I/O. */
const CALLS = {
  async 'a cache hit'() {
    const client = rezo.create({ cache: true, baseURL: (await counting()).url });
    await client.get('/');
    return () => client.get('/');
  },
  async 'a hit that is read as a stream'() {
    const client = rezo.create({ cache: true, baseURL: (await counting()).url });
    await client.get('/');
    return async () => (await client.fetch('/')).text();
  },
  async 'an open circuit'() {
    const features = [breaker({ minRequests: 1, cooldown: 60_000 })];
    const client = rezo.create({ features, baseURL: (await counting({}, 503)).url });
    await client.get('/').catch(() => {});
    return () => client.get('/');
  },
  'a mock reply'() {
    const client = rezo.create({ features: [mock().get('/', { body: 'ok' })] });
    return () => client.get(url);
  },
  'an adapter that answers at once': () => () => core.get(url, { adapter }),
  "a hook's answer": () => () => rezo.get(url, { hooks: { beforeRequest: [adapter] } }),
  'a bad option': () => () => rezo.get(url, { retry: 'often' }),
  'an aborted signal': () => () => core(url, { signal: AbortSignal.abort() }),
  'an interceptor that throws'() {
    const client = core.create();
    client.interceptors.request.use(() => Promise.reject(new Error('no')));
    return () => client.get(url);
  },
};

test.each(Object.entries(CALLS))('two loops of %s let a timer run', async (_name, prepare) => {
  const call = await prepare();
  const timer = vi.fn();
  let count = 0;
  const loop = async () => {
    while (timer.mock.calls.length === 0 && count++ < 2000) await call().catch(() => {});
  };
  setTimeout(timer);
  await Promise.all([loop(), loop()]);
  expect(timer).toHaveBeenCalled();
});

test('calls that are not in such a loop wait for no turn', async () => {
  for (let count = 0; count < 250; count++) {
    let hasTurned = false;
    const turn = new Promise((resolve) => setImmediate(() => resolve((hasTurned = true))));
    await core.get(url, { adapter });
    expect(hasTurned).toBe(false);
    await turn;
  }
});

test('such a loop ends under a fake clock', async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  for (let count = 0; count < 500; count++) await core.get(url, { adapter });
  expect(vi.getTimerCount()).toBe(0);
});

test.each([
  ['a MessageChannel', '', true],
  ['only timers', 'delete globalThis.MessageChannel;', true],
  ['only fake timers', 'delete globalThis.MessageChannel; mock();', false],
])('the browser build ends such a loop with %s', async (_name, setUp, hasTurned) => {
  const program = `
    const real = setTimeout;
    const mock = () => (globalThis.setTimeout = Object.assign(() => {}, { clock: {} }));
    ${setUp}
    const { default: core } = await import('./dist/esm/core.mjs');
    let hasTurned = false;
    real(() => (hasTurned = true));
    for (let count = 0; count < 1000; count++) await core.get('${url}', { adapter: async () => ({ status: 200 }) });
    console.log(hasTurned);`;
  expect(await outputOf(runProgram(program))).toBe(String(hasTurned));
});
