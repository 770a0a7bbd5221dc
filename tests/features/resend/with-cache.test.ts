import { Rezo } from 'rezo';
import { describe, expect, it } from 'vitest';
import { adapters } from '../../support/adapters';
import { script } from './senders';

const fresh = { 'cache-control': 'max-age=60', 'retry-after': '0' };

describe.each(adapters)('a resend with the cache on, over %s', (adapter) => {
  it.each([
    [503, { retry: { delay: 0 } }],
    [404, { retry: { delay: 0, retryOn: [404] } }],
    [429, { waitOnStatus: true }],
    [401, { bearer: { token: 'same', refresh: () => 'same' } }],
  ])('reaches the server after a cacheable %i, which is then forgotten', async (status, config) => {
    const server = await script([status, fresh], 200);
    const client = new Rezo({ adapter, cache: true, ...config });
    expect(await client.get(server.url)).toMatchObject({ status: 200, attempts: 2 });
    expect(await client.get(server.url)).toMatchObject({ status: 200, attempts: 1 });
  });

  it('polls past a cacheable 202, and stores the result', async () => {
    const server = await script([202, fresh], [200, fresh]);
    const client = new Rezo({ adapter, cache: true, waitOnStatus: [202] });
    expect((await client.get(server.url, { cache: 'force-cache' })).status).toBe(200);
    expect(await client.get(server.url)).toMatchObject({ status: 200, fromCache: true });
  });
});
