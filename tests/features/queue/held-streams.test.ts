import { once } from 'node:events';
import http from 'node:http';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { Rezo } from 'rezo';
import { describe, expect, test, vi } from 'vitest';
import { adapters } from '../../support/adapters';
import { outputOf, runProgram } from '../../support/program';
import { serve } from '../../support/server';
import { settle } from './support';

const LINE = { '/events': 'data: 1\n\n', '/lines': '1\n' };

/** Each gives an iterator over a body. They are also run as text, in a program of their own. */
const METHODS = {
  responseType: async (client, config) =>
    (await client.get('/lines', { ...config, responseType: 'stream' })).data[Symbol.asyncIterator](),
  stream: (client, config) => client.stream('/lines', config)[Symbol.asyncIterator](),
  events: (client, config) => client.events('/events', { ...config, reconnect: false }),
  jsonLines: (client, config) => client.jsonLines('/lines', config),
  fetch: async (client, config) => (await client.fetch('/lines', config)).body[Symbol.asyncIterator](),
};

const OWN_ADAPTERS = {
  'a Node stream': async (config) => {
    const [data] = await once(
      http.get(new URL(config.url, config.baseURL), { signal: config.signal }),
      'response',
    );
    return { status: 200, headers: data.headers, data, config };
  },
  'a web stream': async (config) => {
    const { headers, body } = await fetch(new URL(config.url, config.baseURL), { signal: config.signal });
    return { status: 200, headers: Object.fromEntries(headers), data: body, config };
  },
};

/** The test runner rewrites the imports that the function above uses, so its text would not run. */
const NODE_ADAPTER = `async (config) => {
  const [data] = await once(http.get(new URL(config.url, config.baseURL)), 'response');
  return { status: 200, headers: data.headers, data, config };
}`;

async function setUp(options, first?) {
  const open = [];
  const server = await serve((request, response) => {
    if (first?.(request, response)) return;
    response.writeHead(200, { 'content-type': 'text/event-stream' }).write(LINE[request.url]);
    open.push(response);
  });
  const queue = { concurrency: 1, holdStreams: true };
  return { open, client: new Rezo({ baseURL: server.url, queue, ...options }), url: server.url };
}

async function drain(items) {
  while (!(await items.next()).done);
}

describe.each([...adapters, ...Object.keys(OWN_ADAPTERS)])('over %s', (name) => {
  const adapter = OWN_ADAPTERS[name] ?? name;

  test.each(Object.keys(METHODS))(
    '%s holds its slot until it ends, fails or is cancelled',
    async (method) => {
      const { client, open } = await setUp({ adapter });
      const endings = [
        (items) => (open.at(-1).end(), drain(items)),
        (items) => (open.at(-1).destroy(), expect(drain(items)).rejects.toThrow()),
        (items) => items.return(),
        (_, controller) => controller.abort(),
      ];
      for (const end of endings) {
        const controller = new AbortController();
        const items = await METHODS[method](client, { signal: controller.signal });
        await items.next();
        await settle();
        expect(client.queue.pending).toBe(1);
        await end(items, controller);
        await client.queue.onIdle();
      }
    },
  );

  test.each(Object.keys(METHODS))('a timeout frees the slot of %s while nothing reads', async (method) => {
    const { client } = await setUp({ adapter, timeouts: { total: 250 } });
    const items = await METHODS[method](client);
    await items.next();
    await client.queue.onIdle();
    await expect(drain(items)).rejects.toThrow();
  });
});

describe.each(adapters)('over %s', (adapter) => {
  test.each([undefined, null])(
    'an endless 503 or 401 and a redirect block no later try (%s)',
    async (validateStatus) => {
      const statuses = [503, 401, 302];
      const refresh = async () => (await client.get('/token', { bearer: false })).data;
      const { client, open } = await setUp(
        { adapter, validateStatus, retry: { limit: 1, delay: 1 }, bearer: { token: 'a', refresh } },
        (request, response) => {
          if (request.url === '/token') return response.end('b');
          const status = statuses.shift();
          if (status)
            response.writeHead(status, { location: '/lines' })[status === 302 ? 'end' : 'write']('a');
          return status;
        },
      );
      const response = await client.get('/lines', { responseType: 'stream' });
      expect([client.queue.pending, response.attempts, response.redirects.length]).toEqual([1, 3, 1]);
      open[0].end();
      expect(await text(response.data)).toBe('1\n');
      await client.queue.onIdle();
    },
  );

  test('a failed call, a cache hit and a small unread body hold no slot', async () => {
    const { client } = await setUp({ adapter, cache: true, responseType: 'stream' }, (request, response) => {
      if (request.url === '/missing') return (response.writeHead(404).write('a'), true);
      return request.url !== '/lines' && response.writeHead(200, { 'cache-control': 'max-age=60' }).end('a');
    });
    const { response } = await client.get('/missing').catch((error) => error);
    const unread = await client.get('/small');
    await text((await client.get('/stored')).data);
    await client.get('/lines').then(async (held) => {
      expect(await text((await client.get('/stored')).data)).toBe('a');
      expect([response.status, unread.status, held.status, client.queue.pending]).toEqual([404, 200, 200, 1]);
    });
  });

  test.each(Object.keys(METHODS))(
    'an open %s whose token is refused gives its slot to the refresh',
    async (method) => {
      const bearer = {
        token: 'old',
        refresh: () => client.get('/token').then(() => 'new'),
        shouldRefresh: ({ headers }) => headers['x-token'] === 'Bearer old',
      };
      const { client, open } = await setUp({ adapter, bearer }, (request, response) => {
        response.setHeader('x-token', `Bearer ${open.length === 0 ? 'old' : 'new'}`);
        return request.url === '/token' && response.end();
      });
      const items = await METHODS[method](client, {});
      await items.next();
      expect([open.length, client.queue.pending]).toEqual([2, 1]);
      open[1].end();
      await drain(items);
      await client.queue.onIdle();
    },
  );

  test('events gives up its slot between connections', async () => {
    const { client, open } = await setUp({ adapter });
    const events = client.events('/events');
    await events.next();
    open[0].end('retry: 200\n\n');
    const second = events.next();
    await client.queue.onIdle();
    await second;
    expect([open.length, client.queue.pending]).toEqual([2, 1]);
    await events.return();
    await client.queue.onIdle();
  });

  test('a stated quota is learned from the headers of a stream that stays open', async () => {
    const { client } = await setUp(
      { adapter, queue: { adaptive: true, holdStreams: true } },
      (_, response) => {
        response.setHeader('ratelimit', '"q";r=9;t=30');
      },
    );
    const held = await client.get('/lines', { responseType: 'stream' });
    const turn = client.queue.acquire({ host: new URL(held.finalUrl).host });
    expect(turn).toBeTypeOf('function');
  });
});

test("an own adapter's async iterable, or stream with private fields, is held and read", async () => {
  class Private extends Readable {
    #chunks = ['a', null];
    _read() {
      this.push(this.#chunks.shift());
    }
  }
  for (const data of [new Private(), new Private()[Symbol.asyncIterator]()]) {
    const adapter = async (config) => ({ status: 200, headers: {}, data, config });
    const client = new Rezo({ adapter, responseType: 'stream', queue: { holdStreams: true } });
    const response = await client.get('/');
    expect(client.queue.pending).toBe(1);
    expect(await text(response.data)).toBe('a');
    await vi.waitUntil(() => client.queue.pending === 0);
  }
});

test.each([...adapters, ...Object.keys(OWN_ADAPTERS)])(
  'over %s, a dropped body frees its slot, and one that is being read does not',
  async (name) => {
    const { url } = await setUp({});
    const program = `
      import { once } from 'node:events';
      import http from 'node:http';
      import { Writable } from 'node:stream';
      import { setTimeout as delay } from 'node:timers/promises';
      import { Rezo } from 'rezo';
      const adapter = ${name === 'a Node stream' ? NODE_ADAPTER : (OWN_ADAPTERS[name] ?? `'${name}'`)};
      const options = { adapter, baseURL: '${url}', retry: 1, timeouts: { total: 60000 } };
      const client = new Rezo({ ...options, queue: { holdStreams: true } });
      async function collect(rounds) {
        for (; rounds > 0 && client.queue.pending; rounds--) await delay(10).then(gc);
        return client.queue.pending;
      }
      const streamed = () => client.get('/lines', { responseType: 'stream' });
      const drops = {
        responseType: streamed,
        stream: () => once(client.stream('/lines'), 'headers'),
        events: () => client.events('/events').next(),
        jsonLines: () => client.jsonLines('/lines').next(),
        fetch: () => client.fetch('/lines'),
      };
      for (const [name, drop] of Object.entries(drops)) {
        await drop().then(() => {});
        if (!client.queue.pending || (await collect(100))) console.log(name);
      }
      const methods = [${Object.values(METHODS)}];
      for (const method of methods) (async (items) => { for await (const _ of await items); })(method(client));
      client.stream('/lines').on('data', () => {});
      client.stream('/lines').pipe(new Writable({ write() {} }));
      client.stream('/lines').then(() => {});
      const kept = (await streamed()).data[Symbol.asyncIterator]();
      while (client.queue.pending < 9) await delay(10);
      console.log(await collect(10), (await kept.next()).done);
      process.exit();`;
    expect(await outputOf(runProgram(program, { nodeOptions: ['--expose-gc'] }))).toBe('9 false');
  },
);
