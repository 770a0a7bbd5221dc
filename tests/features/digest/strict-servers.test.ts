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
  const state = { refuses: (_url: string) => nonces === 'none' };
  let [issued, arrived] = [0, 0];
  const server = await serveRecording(adapter, async ({ headers, url }, response) => {
    await sleep([6, 0, 3, 0, 1][arrived++ % 5]);
    const [, nonce, hex] = / nonce="(\d+)".* nc=(\w+)/.exec(headers.authorization) ?? [];
    if (!state.refuses(url) && parseInt(hex, 16) > counts.get(nonce)) {
      counts.set(nonce, nonces === 'each nonce once' ? Infinity : parseInt(hex, 16));
      return response.end();
    }
    if (nonces === 'only its latest nonce') counts.clear();
    if (nonces !== 'one nonce') counts.set(String(++issued), 0);
    response.writeHead(401, { 'www-authenticate': `Digest realm="r", nonce="${issued}", qop="auth"` }).end();
  });
  const features = [digest({ username: 'ada', password: 'secret' })];
  return { server, state, api: rezo.create({ baseURL: server.url, adapter, features }) };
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

test.each(['wrong', 'changed'])('calls that overlap try a %s password about once each', async (password) => {
  const { api, server, state } = await setUp('http', 'any of its nonces');
  if (password === 'changed') await api.get('/');
  state.refuses = () => true;
  const before = server.requests.length;
  const errors = await Promise.all(Array.from({ length: 8 }, () => failureOf(api.get('/'))));
  expect(errors.map(({ status }) => status)).toEqual(Array(8).fill(401));
  const logins = server.requests.slice(before).filter(({ headers }) => headers.authorization);
  // The first answers after a change are to the old challenge. One call needs a few to be sure.
  expect(logins.length).toBeLessThanOrEqual((password === 'changed' ? 16 : 8) + 5);
  state.refuses = () => false;
  await Promise.all([1, 2, 3, 4].map(() => api.get('/')));
});

test('a path that the user may not visit fails no other call', async () => {
  const { api, state } = await setUp('http', 'only its latest nonce');
  state.refuses = (url) => url === '/admin';
  await api.get('/');
  const work = async (path: string) => {
    const statuses = new Set();
    for (let call = 0; call < 10; call++)
      statuses.add((await api.get(path, { validateStatus: null })).status);
    return [...statuses];
  };
  expect(await Promise.all(['/admin', '/', '/', '/'].map(work))).toEqual([[401], [200], [200], [200]]);
});
