import rezo from 'rezo';
import { expect, test } from 'vitest';
import { serve } from '../../support/server';

test('posts the body, reports progress and gives the response', async () => {
  const server = await serve((request, response) => response.end(`{"got":${request.body.length}}`));
  const seen: unknown[] = [];
  const { data } = await rezo
    .upload(server.url, Buffer.alloc(300_000))
    .on('progress', ({ progress }) => seen.push(progress));
  expect([data, seen.at(-1), server.requests[0].method]).toEqual([{ got: 300_000 }, 1, 'POST']);
});

test("ends on the caller's signal, and on a listener that throws", async () => {
  const server = await serve(() => {});
  await expect(rezo.upload(server.url, 'a', { signal: AbortSignal.timeout(30) })).rejects.toMatchObject({
    code: 'ERR_CANCELED',
  });
  await expect(rezo.upload(server.url, 'a').on('progress', () => JSON.parse('{'))).rejects.toThrow(
    SyntaxError,
  );
});
