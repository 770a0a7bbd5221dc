import rezo, { AxiosHeaders } from 'rezo';
import core from 'rezo/core';
import { idempotency, retry } from 'rezo/features';
import { describe, expect, it } from 'vitest';
import { adapters } from '../../support/adapters';
import { failureOf } from '../../support/failure';
import { stubAdapter } from '../../support/stub';
import { script } from '../resend/senders';

const UUID = /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/;
const keysOf = (server, name = 'idempotency-key') => server.requests.map(({ headers }) => headers[name]);
const client = (config = {}) => rezo.create({ retry: { delay: 0 }, ...config, features: [idempotency()] });

describe.each(adapters)('idempotency over %s', (adapter) => {
  it.each(['post', 'patch'])('keeps one key through every resend of a %s, and not beyond', async (method) => {
    const server = await script(503, [429, { 'retry-after': '0' }], 401, [307, { location: '/b' }], 409, 200);
    const api = client({ adapter, waitOnStatus: true, bearer: { token: 'a', refresh: () => 'b' } });
    api.interceptors.response.use(null, (error) => api.request(error.config));
    await api[method](server.url, { a: 1 });
    await api[method](server.url, { a: 1 });
    const keys = keysOf(server);
    expect(keys[0]).toMatch(UUID);
    expect(keys.slice(0, 6)).toEqual(Array(6).fill(keys[0]));
    expect(keys[6]).toMatch(UUID);
    expect(keys[6]).not.toBe(keys[0]);
    expect(JSON.stringify(api.defaults.headers)).not.toMatch(/idempotency/i);
  });
});

describe('idempotency', () => {
  it("keeps the caller's key in any letter case, and retries with it", async () => {
    const server = await script(503, 200);
    await client().post(server.url, 'a', { headers: { 'IDEMPOTENCY-key': 'mine' } });
    expect(keysOf(server)).toEqual(['mine', 'mine']);
  });

  it.each([false, null])('sends no key and does not retry if the header is %s', async (value) => {
    const server = await script(503);
    await failureOf(client().post(server.url, 'a', { headers: { 'Idempotency-Key': value } }));
    expect(keysOf(server)).toEqual([undefined]);
  });

  it('leaves other methods alone, and obeys retry.methods', async () => {
    const server = await script(200, 200, 503);
    await client().get(server.url);
    await client().put(server.url);
    await failureOf(client().post(server.url, 'a', { retry: { methods: ['GET'] } }));
    expect(keysOf(server)).toEqual([undefined, undefined, expect.stringMatching(UUID)]);
  });

  it.each([
    ['changes', () => ({})],
    ['the last config', (response) => response.config],
  ])('gives each page a key, when next returns %s', async (_name, base) => {
    const server = await script(200);
    const next = (response) => ({ ...base(response), data: { after: response.data.reply } });
    const config = { method: 'post', data: { after: 0 }, limit: 3, items: ({ data }) => [data], next };
    for await (const _item of client().paginate(server.url, config));
    expect(new Set(keysOf(server)).size).toBe(3);
  });

  it('keeps the key when the same config is sent again after a success', async () => {
    const server = await script(200);
    const api = client();
    await api.request((await api.post(server.url, { a: 1 }, { params: { b: 2 } })).config);
    expect(keysOf(server)[1]).toBe(keysOf(server)[0]);
  });

  it('writes nothing into headers that an interceptor shares', async () => {
    const [adapter, shared] = [stubAdapter(), new AxiosHeaders()];
    const api = client({ adapter });
    api.interceptors.request.use((config) => Object.assign(config, { headers: shared }));
    await api.post('http://a.test/');
    expect(adapter.configs[0].headers.get('idempotency-key')).toMatch(UUID);
    expect(shared.has('idempotency-key')).toBe(false);
  });

  it('works on rezo/core, with another header', async () => {
    const server = await script(503, 200);
    await core
      .create({ features: [retry({ delay: 0 }), idempotency({ header: 'X-Once' })] })
      .post(server.url);
    const [first, second] = keysOf(server, 'x-once');
    expect(first).toMatch(UUID);
    expect(second).toBe(first);
  });

  it.each([{ header: '' }, { header: 'a b' }, { header: 1 }, { name: 'a' }])('refuses %o', (options) => {
    expect(() => idempotency(options as any)).toThrow(`idempotency.${Object.keys(options)[0]}`);
  });
});
