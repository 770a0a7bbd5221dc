import { has, ok, rejects } from '../assert';
import { chunks, topic } from '../case';

export const { cases, add } = topic();

const retry = { limit: 2, delay: 1 };

add('retries with the same body', async ({ client, at }) => {
  has(await client.put(at('flaky', { status: 503, times: 2 }), [1], { retry }), {
    attempts: 3,
    'data.body': '[1]',
  });
});

add(
  'retries a stream',
  async ({ client, at }) => {
    has(await client.put(at('flaky', { status: 503, times: 1 }), chunks('a', 'b'), { retry }), {
      attempts: 2,
      'data.body': 'ab',
    });
  },
  'streamUpload',
);

add('gives up at the limit, and never repeats a POST', async ({ client, at, received }) => {
  for (const method of ['get', 'post'])
    await rejects(client(at('reply', { status: 503 }), { method, retry }), { status: 503 });
  has(await received(), { length: 4 });
});

add(
  'never repeats a POST that was redirected to its own URL',
  async ({ client, at, received }) => {
    const url = at('form', { status: 429, 'h-retry-after': 0 });
    await rejects(client.post(url, [1], { waitOnStatus: true }), { status: 429 });
    has(
      (await received()).filter(({ method }) => method === 'POST'),
      { length: 1 },
    );
  },
  'rawBody',
);

add('waits out a rate limit', async ({ client, at }) => {
  const startedAt = performance.now();
  const url = at('flaky', { status: 429, times: 1, 'h-retry-after': 0.1 });
  has(await client.post(url, [1], { waitOnStatus: true }), { status: 200, 'data.body': '[1]' });
  ok(performance.now() - startedAt >= 95, 'Retry-After has passed');
});

add('ends a wait that passes maxWaitTime or timeouts.total', async ({ client, at }) => {
  const url = at('reply', { status: 429, 'h-retry-after': 50 });
  await rejects(client(url, { waitOnStatus: true, maxWaitTime: 100 }), { status: 429 });
  await rejects(client(url, { waitOnStatus: true, timeouts: { total: 100 } }), { isAxiosError: true });
});
