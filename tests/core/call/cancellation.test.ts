import { expect, test } from 'vitest';
import { outputOf, runProgram } from '../../support/program';
import { serve } from '../../support/server';

test('a signal that lives on keeps no finished request in memory', async () => {
  const { url } = await serve((_request, response) => response.writeHead(200, { connection: 'close' }).end());
  const program = `
    import { setTimeout as sleep } from 'node:timers/promises';
    import rezo from 'rezo';
    const { signal } = (globalThis.shutdown = new AbortController());
    const send = async () => new WeakRef((await rezo.post('${url}', 'text', { signal })).config);
    const first = await send();
    await send();
    for (let tries = 0; tries < 50 && first.deref(); tries++) await sleep(10).then(() => gc());
    console.log(first.deref() ? 'kept' : 'released');`;

  expect(await outputOf(runProgram(program, { nodeOptions: ['--expose-gc'] }))).toBe('released');
});
