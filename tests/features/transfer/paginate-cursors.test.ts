import rezo from 'rezo';
import { expect, test } from 'vitest';
import { serve } from '../../support/server';

async function all(pages) {
  const items = [];
  for await (const item of pages) items.push(item);
  return items;
}

test.each([
  ['a Blob', (text) => new Blob([text])],
  ['an ArrayBuffer', (text) => new TextEncoder().encode(text).buffer],
  ['a DataView', (text) => new DataView(new TextEncoder().encode(text).buffer)],
])('a cursor in %s tells pages apart', async (_name, bodyOf) => {
  const { url } = await serve((request, response) => response.end(`[${request.body}]`));
  const next = ({ data: [page] }) => page < 3 && { data: bodyOf(String(page + 1)) };
  expect(await all(rezo.paginate(url, { method: 'post', data: bodyOf('1'), next }))).toEqual([1, 2, 3]);
});

test('raw UTF-8 in Link is encoded once', async () => {
  const link = Buffer.from('</é>; rel=next').toString('latin1');
  const { url } = await serve((request, response) =>
    response.writeHead(200, request.url === '/' ? { link } : {}).end(Buffer.from(`["${request.url}"]`)),
  );
  expect(await all(rezo.paginate(url))).toEqual(['/', '/%C3%A9']);
});

/** A server that keeps the position itself, and whose bodies differ even when the items do not. */
function scroll(pages: unknown[][], headers = {}) {
  let asked = 0;
  return serve((_, response) => {
    const hits = pages[Math.min(asked, pages.length - 1)];
    response.writeHead(200, headers).end(JSON.stringify({ took: asked++, hits }));
  });
}
const items = ({ data }) => data.hits;

test.each([
  ['a body', { method: 'post', next: () => ({ data: { scroll: 'a' } }) }],
  ['params', { next: () => ({ params: { scroll: 'a' } }) }],
  ['a header', { next: () => ({ headers: { scroll: 'a' } }) }],
  ['the first URL', { next: () => '/' }],
  ['Link', {}],
  ['two values in turn', { next: ({ data }) => ({ params: { scroll: data.took % 2 } }) }],
])('a cursor that repeats in %s goes on until an empty page', async (_name, options) => {
  const server = await scroll([[1], [2], [3], [4], []], {
    link: '</>; rel=next',
    'cache-control': 'max-age=60',
  });
  const client = rezo.create({ cache: _name !== 'a header' });
  expect(await all(client.paginate(server.url, { items, ...options }))).toEqual([1, 2, 3, 4]);
  expect(server.requests).toHaveLength(5);
});

test('a repeated request that gives the same items ends the loop, and they are given once', async () => {
  const server = await scroll([[{ id: 1 }], [{ id: 2 }], [{ id: 3 }]]);
  const pages = rezo.paginate<any>(server.url, { items, next: () => ({ params: { scroll: 'a' } }) });
  const ids: number[] = [];
  // What the loop does to an item must not hide that its page comes again.
  for await (const item of pages) ids.push(item.id++);
  expect([ids, server.requests.length]).toEqual([[1, 2, 3], 4]);
});

test.each([
  ['params', ({ data }) => ({ params: { cursor: data.took ? undefined : 'a' } })],
  ['url', ({ data }) => ({ url: data.took ? null : '/b' })],
])('a cursor that runs out in %s ends the loop without a request', async (_name, next) => {
  const server = await scroll([[1], [2], [3]]);
  expect(await all(rezo.paginate(server.url, { items, next: next as never }))).toEqual([1, 2]);
  expect(server.requests).toHaveLength(2);
});

test.each([{ cursor: 'a' }, { cursor: 'a', params: { size: 1 } }])(
  'next that returns %j gets an error that shows the right form',
  async (step) => {
    const server = await scroll([[1]]);
    const pages = rezo.paginate(server.url, { items, next: () => step as never });
    await expect(all(pages)).rejects.toThrow('{ params: { cursor } }');
  },
);
