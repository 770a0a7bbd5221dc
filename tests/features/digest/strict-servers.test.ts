import { setTimeout as sleep } from 'node:timers/promises';
import rezo from 'rezo';
import { digest } from 'rezo/auth';
import { describe, expect, test } from 'vitest';
import { failureOf } from '../../support/failure';
import { serveRecording } from '../../support/recording';
import { wires } from '../../support/wires';

/** It wants a rising count, never says `stale`, and lets requests overtake each other. */
async function setUp(adapter, nonces) {
  const counts = new Map([['0', 0]]);
  let [issued, arrived] = [0, 0];
  const server = await serveRecording(adapter, async ({ headers }, response) => {
    await sleep([6, 0, 3, 0, 1][arrived++ % 5]);
    const [, nonce, hex] = / nonce="(\d+)".* nc=(\w+)/.exec(headers.authorization) ?? [];
    if (nonces !== 'none' && parseInt(hex, 16) > counts.get(nonce)) {
      counts.set(nonce, nonces === 'each nonce once' ? Infinity : parseInt(hex, 16));
      return response.end();
    }
    if (nonces === 'only its latest nonce') counts.clear();
    if (nonces !== 'one nonce') counts.set(String(++issued), 0);
    response.writeHead(401, { 'www-authenticate': `Digest realm="r", nonce="${issued}", qop="auth"` }).end();
  });
  const features = [digest({ username: 'ada', password: 'secret' })];
  return { server, api: rezo.create({ baseURL: server.url, adapter, features }) };
}

describe.each(wires)('on %s', (adapter) => {
  test.each(['one nonce', 'any of its nonces', 'only its latest nonce', 'each nonce once'])(
    'four steady workers get no 401 from a server that accepts %s',
    async (nonces) => {
      const { api } = await setUp(adapter, nonces);
      const statuses = [];
      const work = async () => {
        for (let call = 0; call < (adapter === 'curl' ? 6 : 25); call++)
          statuses.push((await api.get('/', { validateStatus: null })).status);
      };
      await Promise.all([1, 2, 3, 4].map(work));
      expect(new Set(statuses)).toEqual(new Set([200]));
    },
  );
});

test('calls that are refused together all end', async () => {
  const { api, server } = await setUp('http', 'none');
  const errors = await Promise.all([1, 2, 3, 4].map(() => failureOf(api.get('/'))));
  expect(errors.map(({ status }) => status)).toEqual([401, 401, 401, 401]);
  expect(server.requests.length).toBeLessThanOrEqual(4 * 7);
});
