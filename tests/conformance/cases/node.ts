import { getEventListeners } from 'node:events';
import { Readable } from 'node:stream';
import FormData from 'form-data';
import { RezoFormData } from 'rezo';
import { closedPort, serve, serveRaw } from '../../support/server';
import { equal, has, rejects } from '../assert';
import { sleep, topic, until } from '../case';

export const { cases, add } = topic();

add('sends a Node stream, and a GET body', async ({ client, at }) => {
  has(await client.post(at('echo'), Readable.from(['a', Buffer.from('b')])), { 'data.body': 'ab' });
  has(await client.get(at('echo'), { data: [1] }), {
    'data.body': '[1]',
    'data.headers.user-agent': /^rezo\//,
  });
});

for (const [name, Form] of Object.entries({ 'form-data': FormData, RezoFormData })) {
  add(`sends ${name} across a 307`, async ({ client, at }) => {
    const form = new Form();
    form.append('file', Buffer.from('abc'), 'a.txt');
    const { data } = await client.post(at('redirect', { status: 307, to: 'echo' }), form);
    has(data, {
      body: /filename="a.txt"[^]*abc/,
      'headers.content-type': /boundary=/,
      'headers.content-length': String(data.body.length),
    });
  });
}

add('a stream too long to replay fails at a 307', async ({ client, at }) => {
  const source = Readable.from(Array(17).fill(Buffer.alloc(2 ** 20)));
  await rejects(client.post(at('redirect', { status: 307, to: 'echo' }), source), {
    code: 'ERR_BODY_NOT_REPLAYABLE',
    'response.status': 307,
  });
});

add('a timeout destroys a stalled upload source', async ({ client, at }) => {
  const source = new Readable({ read() {} });
  source.push('a');
  await rejects(client.post(at('echo'), source, { timeout: 50 }), { isTimeout: true });
  await until(async () => source.destroyed);
});

add('timeouts.connect ends a stalled TLS handshake', async ({ client }) => {
  const { port } = await serveRaw(() => {});
  await rejects(client(`https://127.0.0.1:${port}`, { timeouts: { connect: 200, total: 3000 } }), {
    message: 'timeout of 200ms exceeded',
    isTimeout: true,
  });
});

add('a refused connection is a network error', async ({ client }) => {
  const error = await rejects(client(`http://127.0.0.1:${await closedPort()}`), { isNetworkError: true });
  equal(error.cause.code, 'ECONNREFUSED');
});

add(
  'a 413 in mid-upload is that status, and the source is destroyed',
  async ({ client }) => {
    const { url } = await serve((_, response) => response.writeHead(413).end('no'), { readBody: false });
    const source = new Readable({ read: () => setTimeout(() => source.push(Buffer.alloc(65_536)), 1) });
    await rejects(client.post(url, source), { status: 413, 'response.data': 'no' });
    await until(async () => source.destroyed);
  },
  'http1',
);

add(
  'a pooled connection that dies is replaced for a GET, but not for a POST',
  async ({ client }) => {
    const used = new WeakSet();
    async function second(method) {
      const { url } = await serve(({ socket }, response) =>
        used.has(socket) ? socket.destroy() : used.add(socket) && response.end('ok'),
      );
      await client(url);
      await sleep(20);
      return client(url, { method });
    }
    has(await second('get'), { data: 'ok' });
    await rejects(second('post'), { isNetworkError: true });
  },
  'http1',
  'reuse',
);

add('requests that share a signal leave no listener on it', async ({ client, at }) => {
  const { signal } = new AbortController();
  await Promise.allSettled(
    Array.from({ length: 30 }, (_, index) => client(at(index % 2 ? 'echo' : 'cut'), { signal })),
  );
  equal(getEventListeners(signal, 'abort').length, 0);
});

add('a stream that was already read is not sent as an empty body', async ({ client, at }) => {
  const source = Readable.from(['a']);
  await source.toArray();
  await rejects(client.post(at('echo'), source), { message: /already been read/ });
});

add('a stream that does not match its Content-Length fails', async ({ client, at }) => {
  for (const length of [1, 9]) {
    const options = { headers: { 'Content-Length': length }, timeout: 2000 };
    await rejects(client.post(at('echo'), Readable.from(['abc']), options), {
      code: 'ERR_BAD_REQUEST',
      message: /Content-Length/,
    });
  }
});

add(
  'a timeout in the TLS handshake names that phase',
  async ({ client }) => {
    const { port } = await serveRaw(() => {});
    await rejects(client(`https://127.0.0.1:${port}`, { timeout: 300 }), { phase: 'tls' });
  },
  'tlsPhase',
);
