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
