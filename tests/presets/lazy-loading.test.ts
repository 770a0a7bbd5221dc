import { runInNewContext } from 'node:vm';
import { describe, expect, test } from 'vitest';
import { bundle } from '../support/bundle';
import { outputOf, projectRoot, runCommand } from '../support/program';
import { serve } from '../support/server';

test('a plain request on Node reads no optional part', async () => {
  const server = await serve((_request, response) => response.end('hello'));
  const source = `require('rezo').get('${server.url}').then(() => console.log(Object.keys(require.cache).join()))`;
  const loaded = await outputOf(runCommand(process.execPath, ['-e', source], { cwd: projectRoot }));

  expect(loaded).toContain('core.chunk.cjs');
  expect(loaded).not.toMatch(/\.part\.cjs|node_modules.(?!follow-redirects)/);
});

test('the default import reads no feature that it lacks', async () => {
  const source = `require('rezo'); console.log(Object.keys(require.cache).map((file) => fs.readFileSync(file)).join())`;
  const code = await outputOf(runCommand(process.execPath, ['-e', source], { cwd: projectRoot }));

  expect(code).toContain('function retry(');
  expect(code).not.toMatch(/function (guard|breaker|idempotency|oauth2|awsSigV4)\(/);
});

describe('on the first calls of the browser build', () => {
  async function freshClient(options: object) {
    const { code } = await bundle(`export { default as rezo } from 'rezo';`);
    const globals = { setTimeout, clearTimeout, performance, AbortController, URL };
    const sent: string[] = [];
    const adapter = async (config) => (sent.push(config.url), { status: 200, headers: {}, config });
    return {
      sent,
      client: runInNewContext(`${code}; bundled.rezo`, globals).create({ adapter, ...options }),
    };
  }

  test('queued calls keep their order', async () => {
    const { client, sent } = await freshClient({ queue: { concurrency: 1 } });
    await Promise.all(['/1', '/2', '/3'].map((path) => client.get(path)));

    expect(sent).toEqual(['/1', '/2', '/3']);
  });

  test('destroy() cancels a queued call', async () => {
    const { client, sent } = await freshClient({ queue: { concurrency: 1 } });
    client.queue.pause();
    const call = client.get('/1');
    client.destroy();

    await expect(call).rejects.toMatchObject({ code: 'ERR_CANCELED' });
    expect(sent).toEqual([]);
  });

  test('an aborted call is never sent', async () => {
    const { client, sent } = await freshClient({ retry: 1 });
    const controller = new AbortController();
    controller.abort();
    const call = client.get('/1', { signal: controller.signal });

    await expect(call).rejects.toMatchObject({ code: 'ERR_CANCELED' });
    expect(sent).toEqual([]);
  });
});
