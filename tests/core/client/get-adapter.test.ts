import rezo from 'rezo';
import { expect, test } from 'vitest';
import { serve } from '../../support/server';

test('the fetch adapter from getAdapter uses the env.fetch it was asked for with', async () => {
  const server = await serve((_request, response) => response.end('from the server'));
  const adapter = rezo.getAdapter('fetch', { env: { fetch: async () => new Response('from the stand-in') } });

  expect((await rezo.get(server.url, { adapter })).data).toBe('from the stand-in');
});
