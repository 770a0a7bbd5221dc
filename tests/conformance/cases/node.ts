import { Readable } from 'node:stream';
import FormData from 'form-data';
import { RezoFormData } from 'rezo';
import { closedPort, serveRaw } from '../../support/server';
import { equal, has, rejects } from '../assert';
import { topic, until } from '../case';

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
    phase: 'tls',
  });
});

add('a refused connection is a network error', async ({ client }) => {
  const error = await rejects(client(`http://127.0.0.1:${await closedPort()}`), { isNetworkError: true });
  equal(error.cause.code, 'ECONNREFUSED');
});
