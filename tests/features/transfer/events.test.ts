import { once } from 'node:events';
import rezo from 'rezo';
import { describe, expect, test } from 'vitest';
import { adapters } from '../../support/adapters';
import { seededRandom } from '../../support/random';
import { serve } from '../../support/server';
import { chopped, collect } from './events-support';

const SSE = { 'content-type': 'text/event-stream' };

test('events are the same wherever chunks end', async () => {
  const random = seededRandom(1);
  for (let round = 0; round < 200; round++) {
    const end = random.pick(['\n', '\r', '\r\n']);
    const sent = random.array(4, (id) => ({
      event: random.pick(['message', 'é']),
      data: random.string(random.integer(0, 9), 'a :é😀\n\ufeff'),
      id: `${id}`,
    }));
    const lines = sent.flatMap(({ event, data, id }) => [
      `id:${id}`,
      ': note',
      `event: ${event}`,
      ...data.split('\n').map((line) => `data: ${line}`),
      '',
    ]);
    const adapter = chopped(`\ufeff${lines.join(end)}${end}data: unfinished${end}`, random);
    expect(await collect(rezo.events('/', { adapter, reconnect: false }))).toEqual(sent);
  }
});

test('a field counts only under its exact name', async () => {
  const others = [
    'd',
    'date: x',
    'datas: x',
    'data x',
    'error: x',
    'events',
    'if: x',
    'idle',
    'Data: x',
    'r',
  ];
  const text = `id: 1\nevent: a\ndata\n${others.join('\n')}\ndata:b\n\nid\nevent\ndata: c\n\n`;
  const adapter = chopped(text, seededRandom(2));

  expect(await collect(rezo.events('/', { adapter, reconnect: false }))).toEqual([
    { event: 'a', data: '\nb', id: '1' },
    { event: 'message', data: 'c', id: '' },
  ]);
});

describe.each(adapters)('events over %s', (adapter) => {
  const client = rezo.create({ adapter });

  test('reconnects with the last complete id until a 204', async () => {
    const server = await serve((_, response) => {
      if (server.requests.length > 1) return response.writeHead(204).end();
      response
        .writeHead(200, SSE)
        .write('retry: 1\nid: 日\ndata: a\n\nid: 2\ndata: b', () =>
          setTimeout(() => response.destroy(), 100),
        );
    });
    expect(await collect(client.events(server.url))).toEqual([{ event: 'message', data: 'a', id: '日' }]);
    expect(server.requests[0].headers.accept).toBe('text/event-stream');
    expect(Buffer.from(String(server.requests[1].headers['last-event-id']), 'latin1').toString()).toBe('日');
  });

  test('gives up on a server that says nothing, and sends a POST once', async () => {
    const server = await serve((_, response) => response.writeHead(200, SSE).end('retry: 0\n\n'));
    await collect(client.events(server.url, { method: 'post', data: { a: 1 } }));
    expect(server.requests).toHaveLength(1);
    await expect(collect(client.events(server.url, { reconnect: 2 }))).rejects.toThrow('2 reconnections');
    expect(server.requests).toHaveLength(4);
  });

  test.each([200, 503])('a %i that is no event stream has readable data', async (status) => {
    const server = await serve((_, response) => response.writeHead(status).end('{"why":1}'));
    await expect(collect(client.events(server.url))).rejects.toMatchObject({
      response: { status, data: { why: 1 } },
    });
  });

  test('the lines of an event count together toward the limit', async () => {
    const server = await serve((_, response) => response.writeHead(200, SSE).write('data: a\n'.repeat(9)));
    await expect(collect(client.events(server.url, { maxEventSize: 30 }))).rejects.toThrow(
      'maxEventSize limit of 30',
    );
  });

  test.each(['return', 'abort'])('%s closes the connection during a read', async (way) => {
    let closed;
    const server = await serve((_, response) => {
      closed = once(response, 'close');
      response.writeHead(200, SSE).write('data: a\n\n');
    });
    const controller = new AbortController();
    const events = client.events(server.url, { signal: controller.signal });
    await events.next();
    const pending = events.next().then(
      ({ done }) => done,
      (error) => error.code,
    );
    if (way === 'abort') controller.abort();
    else await events.return();
    expect(await pending).toBe(way === 'abort' ? 'ERR_CANCELED' : true);
    await closed;
  });
});
