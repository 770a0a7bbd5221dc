import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import { Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { AxiosHeaders, Rezo } from 'rezo';
import { describe, expect, test, vi } from 'vitest';
import { adapters } from '../../support/adapters';
import { listen, serve } from '../../support/server';

const current = new AsyncLocalStorage<string>();
const as = <T>(user: string, call: () => T): T => current.run(user, call);

/** Answers with the token, and takes only those that begin with `new`. */
const serveApi = () =>
  serve(({ headers: { authorization = '' } }, response) =>
    response.writeHead(authorization.startsWith('Bearer new') ? 200 : 401).end(authorization.slice(7)),
  );

describe.for(adapters)('on %s', (adapter) => {
  async function start(bearer) {
    const server = await serveApi();
    const client = new Rezo({ adapter, baseURL: server.url, bearer });
    const call = (user: string) => as(user, async () => (await client.get('/')).data);
    return { server, client, call };
  }

  test('a token that renews none serves its own call alone', async () => {
    const refresh = () => delay(5, `new-${current.getStore()}`);
    const { server, call } = await start({ token: () => undefined, refresh });
    expect([await call('ada'), await call('bob')]).toEqual(['new-ada', 'new-bob']);
    const sent = server.requests.map(({ headers }) => headers.authorization);
    expect(sent).toEqual([undefined, 'Bearer new-ada', undefined, 'Bearer new-bob']);
    expect(await Promise.all(['ada', 'bob', 'cy'].map(call))).toEqual(['new-ada', 'new-bob', 'new-cy']);
  });

  test('each token has one refresh, which waits for no other, and its result is kept', async () => {
    const started: string[] = [];
    const refresh = async () => {
      started.push(current.getStore()!);
      await vi.waitUntil(() => started.length >= 2, { interval: 5 });
      return `new-${current.getStore()}`;
    };
    const { server, call } = await start({ token: () => `old-${current.getStore()}`, refresh });
    const users = ['ada', 'bob', 'ada', 'bob'];
    for (const _ of [1, 2])
      expect(await Promise.all(users.map(call))).toEqual(users.map((user) => `new-${user}`));
    expect([started.sort(), server.requests.length]).toEqual([['ada', 'bob'], 12]);
  });

  test("one user's failed refresh fails no other", async () => {
    const refresh = () =>
      current.getStore() === 'ada' ? Promise.reject(new Error('signed out')) : 'new-bob';
    for (const token of [() => `old-${current.getStore()}`, () => undefined]) {
      const { call } = await start({ token, refresh });
      const outcomes = await Promise.all(['ada', 'bob'].map((user) => call(user).catch(({ code }) => code)));
      expect(outcomes).toEqual(['ERR_TOKEN_REFRESH', 'new-bob']);
    }
  });

  test('calls without a token take the one that the first refresh stores', async () => {
    let stored;
    const refresh = vi.fn(async () => (stored = await delay(10, 'new')));
    const { call } = await start({ token: () => stored, refresh });
    expect(await Promise.all([...'abcde'].map(call))).toEqual(Array(5).fill('new'));
    expect(refresh).toHaveBeenCalledTimes(1);
  });

  test('a refresh without a token, whose own request is refused, starts no other', async () => {
    const refresh = vi.fn(async () => (await client.post('/token')).data);
    const { client, call } = await start({ token: () => undefined, refresh });
    await expect(call('ada')).rejects.toMatchObject({ code: 'ERR_TOKEN_REFRESH' });
    expect(refresh).toHaveBeenCalledTimes(1);
  });

  test('headers that an interceptor shares carry no token to another call', async () => {
    const { client, call } = await start({ token: () => `new-${current.getStore()}` });
    const headers = new AxiosHeaders();
    client.interceptors.request.use((config) => Object.assign(config, { headers }));
    expect(await Promise.all(['ada', 'bob'].map(call))).toEqual(['new-ada', 'new-bob']);
  });
});

describe.for([...adapters, 'http2'] as const)('on %s', (adapter) => {
  test("a call's callbacks run in its own context, after a wait and on another's connection", async () => {
    const refused = new Set();
    const answer = async (request, response) => {
      const { url } = request;
      await once(request.resume(), 'end');
      if (url.startsWith('/start')) return response.writeHead(307, { location: `/end${url}` }).end();
      if (!refused.has(url)) return response.writeHead(refused.add(url) && 503).end();
      response.write('a');
      await delay(2);
      response.end('b');
    };
    const server = await listen(adapter === 'http2' ? http2.createServer(answer) : http.createServer(answer));
    const client = new Rezo({ adapter, baseURL: server.url, queue: { concurrency: 1 } });
    const wrong = new Set<string>();
    const seen = new Set<string>();
    const call = async (user: string) => {
      const note = (name: string) => () =>
        void (seen.add(name), current.getStore() === user || wrong.add(name));
      const body = async function* () {
        for (const _ of [1, 2]) yield (note('body')(), Buffer.alloc(100_000));
      };
      const { data } = await client.put(`/start/${user}`, Readable.from(body()), {
        responseType: 'stream',
        bearer: { token: note('token') },
        retry: { delay: 1, onRetry: note('onRetry') },
        hooks: { beforeRequest: [note('beforeRequest')] },
        beforeRedirect: note('beforeRedirect'),
        onUploadProgress: note('onUploadProgress'),
        onDownloadProgress: note('onDownloadProgress'),
        validateStatus: (status) => (note('validateStatus')(), status === 200),
      });
      if (data.on) await new Promise((resolve) => data.on('data', note('data')).on('end', resolve));
      else for await (const _ of data) note('data')();
    };
    await Promise.all(['ada', 'bob', 'cy'].map((user) => as(user, () => call(user))));
    expect([[...wrong], seen.size]).toEqual([[], 9]);
  });
});
