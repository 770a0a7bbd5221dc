import rezo from 'rezo';
import { describe, expect, test } from 'vitest';
import { adapters } from '../../support/adapters';
import { failureOf } from '../../support/failure';
import { serve } from '../../support/server';

// Many items arrive in one chunk here, and must behave as if each had come alone.

const serving = async (text: string) =>
  (await serve((_request, response) => response.setHeader('content-type', 'text/event-stream').end(text)))
    .url;

describe.each([
  ['events', (text) => `data:${text}\r\n\r\n`, (item) => JSON.parse(item.data), { maxEventSize: 15 }],
  ['jsonLines', (text) => `${text}\n\n`, (item) => item, { maxLineSize: 10 }],
])('%s', (method, frame, valueOf, limit) => {
  const open = async (values, config = {}) =>
    rezo[method](await serving(values.map((value) => frame(JSON.stringify(value))).join('')), {
      ...(method === 'events' && { reconnect: false }),
      ...config,
    });

  test('calls of next that do not wait for each other get the items in order', async () => {
    const items = await open([1, 2, 3]);
    const steps = await Promise.all(Array.from({ length: 5 }, () => items.next()));
    expect(steps.map(({ done, value }) => (done ? 'done' : valueOf(value)))).toEqual([
      1,
      2,
      3,
      'done',
      'done',
    ]);
  });

  test('nothing follows a return', async () => {
    const items = await open([1, 2, 3]);
    await items.next();
    await items.return();
    expect(await items.next()).toEqual({ done: true, value: undefined });
  });

  test('nothing follows an abort', async () => {
    const controller = new AbortController();
    const items = await open([1, 2, 3], { signal: controller.signal });
    await items.next();
    controller.abort();
    expect((await failureOf(items.next())).code).toBe('ERR_CANCELED');
    expect((await items.next()).done).toBe(true);
  });

  test('the limit counts bytes, and the items before it are given', async () => {
    const items = await open(['éééé', '😀😀', 'ééééa', 'late'], limit);
    expect([valueOf((await items.next()).value), valueOf((await items.next()).value)]).toEqual([
      'éééé',
      '😀😀',
    ]);
    expect((await failureOf(items.next())).message).toContain('is larger than');
  });
});

test.each(adapters.filter((adapter) => adapter !== 'fetch'))(
  'a response stream on %s gives and counts every one of the chunks that arrive together',
  async (adapter) => {
    const sent = Array.from({ length: 300 }, (_, index) => `message ${index}`);
    const { url } = await serve((_request, response) => {
      for (const message of sent) response.write(message);
      response.end();
    });
    const response = await rezo.get(url, { adapter, responseType: 'stream' });
    const received: string[] = [];
    await new Promise((end) =>
      response.data.on('data', (chunk) => received.push(String(chunk))).on('end', end),
    );

    expect([received.join(''), response.sizes.decoded]).toEqual([sent.join(''), sent.join('').length]);
  },
);

describe('paginate', () => {
  test('waits for an item that is a promise, and counts it toward the limit', async () => {
    const items = () => [1, Promise.resolve(2), 3, Promise.resolve(4), 5];
    const seen = [];
    for await (const item of rezo.paginate(await serving('[]'), { items, limit: 4 })) seen.push(item);
    expect(seen).toEqual([1, 2, 3, 4]);
  });

  test('gives nothing more of a page after an abort', async () => {
    const controller = new AbortController();
    const items = rezo.paginate(await serving('[1,2,3]'), { signal: controller.signal });
    await items.next();
    controller.abort();
    expect((await failureOf(items.next())).code).toBe('ERR_CANCELED');
  });

  test('tells apart repeated pages that differ only in their shape', async () => {
    const pages = [['ab', 'c'], ['a', 'bc'], [1], ['1'], [[1], 2], [[1, 2]], [{ a: 1 }], [{ b: 1 }]];
    let asked = 0;
    const { url } = await serve((_, response) => response.end(JSON.stringify(pages[asked++ % pages.length])));
    const seen = [];
    for await (const item of rezo.paginate(url, { next: () => url })) seen.push(item);
    expect(seen).toEqual(pages.flat());
  });
});
