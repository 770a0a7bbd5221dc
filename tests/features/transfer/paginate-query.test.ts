import rezo from 'rezo';
import { expect, test } from 'vitest';
import { serve } from '../../support/server';
import { collect } from './events-support';

const pairs = (query: string) => new URLSearchParams(query);
const echo = () => serve(({ url }, response) => response.end(JSON.stringify([url])));
const snakeCase = (params) => String(new URLSearchParams(params)).replace('pageNo', 'page_no');

// The first query, its config, the client's defaults, the params from `next`, and the second query.
test.each<[string, object, object, unknown, string]>([
  ['?page=1', {}, {}, { page: 2 }, 'page=2'],
  ['?q=%E9&page=1&page.size=5&pages#top', {}, {}, { page: 2 }, 'q=%E9&page.size=5&pages&page=2'],
  ['?page%5Bno%5D=1&page[size]=5', {}, {}, { page: { no: 2 } }, 'page[size]=5&page[no]=2'],
  [
    '?page.no=1&page.size=5',
    {},
    { paramsSerializer: { dots: true } },
    { page: { no: 2 } },
    'page.size=5&page.no=2',
  ],
  ['?at=1&at[]=2&at[2]=3', {}, {}, { at: [4, 5] }, 'at[]=4&at[]=5'],
  ['?since=1&tag=a', { params: { tag: 'b' } }, {}, { since: null, at: 2 }, 'tag=a&tag=b&at=2'],
  ['?page_no=1', { paramsSerializer: snakeCase }, {}, { pageNo: 2 }, 'page_no=2'],
  ['?page=1&q=a', {}, {}, pairs('page=2'), 'q=a&page=2'],
  ['', { params: pairs('tag=a&page=1&tag=b') }, {}, { page: 2 }, 'tag=a&tag=b&page=2'],
  ['', { params: pairs('tag=a&page=1') }, { params: { unsent: 1 } }, pairs('page=2'), 'tag=a&page=2'],
  [
    '',
    { params: pairs('q=a&at=1&at=2') },
    { paramsSerializer: { arrayFormat: 'repeat' } },
    { at: [3, 4] },
    'q=a&at=3&at=4',
  ],
  [
    '',
    { params: pairs('q=a'), paramsSerializer: (all) => `${pairs(all)}&v=1` },
    {},
    { page: 2 },
    'q=a&page=2&v=1',
  ],
  ['', {}, { params: pairs('q=a&page=1') }, { page: 2 }, 'q=a&page=2'],
  ['', { params: { q: 'a' } }, { params: { v: 1, page: 1 } }, pairs('page=2'), 'v=1&page=2&q=a'],
  [
    '',
    { params: { page: { no: 1, size: 5 } } },
    {},
    pairs('page[no]=2&at=1&at=2'),
    'at=1&at=2&page[no]=2&page[size]=5',
  ],
  [
    '',
    {
      params: Object.assign(
        new (class {
          q = 'a';
        })(),
        { page: 1 },
      ),
    },
    {},
    { page: 2 },
    'q=a&page=2',
  ],
])('next replaces only its own params: %#', async (query, config, defaults, params, expected) => {
  const client = rezo.create({ baseURL: (await echo()).url, ...defaults });
  const urls = await collect(
    client.paginate(`/o${query}`, { ...config, limit: 2, next: () => ({ params }) }),
  );
  expect(String(urls[1]).replaceAll('%5B', '[').replaceAll('%5D', ']')).toBe(`/o?${expected}`);
});

test('a page number in baseURL, a URL object or a link is replaced on every page', async () => {
  const first = `${(await echo()).url}/o?page=1&q=a`;
  for (const [url, baseURL, link] of [
    ['', first],
    [new URL(first)],
    [first, undefined, first],
  ] as string[][]) {
    let page = 1;
    const next = () => ({ url: link, params: { page: (page++ % 3) + 1 } });
    expect(await collect(rezo.paginate(url, { baseURL, next }))).toEqual([
      '/o?page=1&q=a',
      '/o?q=a&page=2',
      '/o?q=a&page=3',
    ]);
  }
});

test.each([undefined, null, ''])('a cursor that runs out as %j does not start over', async (cursor) => {
  const { url } = await echo();
  const pages = rezo.paginate(`${url}/o?cursor=m`, { next: () => ({ params: { cursor } }) });
  expect(await collect(pages)).toEqual(['/o?cursor=m']);
});

test.each([(given) => new Headers(given), Object.entries, (given) => new Map(Object.entries(given))])(
  'headers in any form are kept or replaced: %#',
  async (form) => {
    const { url } = await serve(({ headers }, response) =>
      response.end(JSON.stringify([`${headers['x-q']} ${headers['x-page']}`])),
    );
    const headers = form({ 'X-Q': 'a', 'X-Page': '1' });
    const next = () => ({ headers: form({ 'x-page': '2' }) });
    expect(await collect(rezo.paginate(url, { headers, next, limit: 2 } as never))).toEqual(['a 1', 'a 2']);
  },
);
