import rezo from 'rezo';
import { expect, test } from 'vitest';
import { serve } from '../../support/server';
import { collect } from './events-support';

const pages = (links: Record<string, string>) =>
  serve(({ url }, response) =>
    response.writeHead(200, { link: links[url!] ?? '' }).end(JSON.stringify([url])),
  );

test('follows Link without adding params again, and stops on a loop or at the limit', async () => {
  const server = await pages({
    '/v/a?k=1':
      '<x>; title="a, <y>; rel=next"; rel=prev; rel=next, <z>; rel=next; anchor="#b", <b?c=1,2>; REL="last Next"',
    '/v/b?c=1,2': '<a?k=1#top>;rel=next',
  });
  const client = rezo.create({ baseURL: `${server.url}/v`, params: { k: 1 }, allowAbsoluteUrls: false });
  expect(await collect(client.paginate('a'))).toEqual(['/v/a?k=1', '/v/b?c=1,2']);
  expect(await collect(client.paginate('a', { limit: 1 }))).toHaveLength(1);
  expect(server.requests).toHaveLength(3);
});

test('next may change the body', async () => {
  const server = await serve(({ body }, response) => response.end(body));
  const items = rezo.paginate(server.url, {
    method: 'post',
    data: { page: 1 },
    items: ({ data }) => [data.page],
    next: async ({ data }) => data.page < 3 && { data: { page: data.page + 1 } },
  });
  expect(await collect(items)).toEqual([1, 2, 3]);
});

test('refuses a link that is not http', async () => {
  const server = await pages({ '/': '<data:,[]>; rel=next' });
  await expect(collect(rezo.paginate(server.url))).rejects.toThrow('not at an http or https URL');
});

test.each(['auth', 'url', 'interceptor'])(
  'credentials from %s stay with the first origin',
  async (source) => {
    const links = {};
    const [home, other] = [await pages(links), await pages(links)];
    Object.assign(links, { '/': `<${other.url}/b>; rel=next`, '/b': `<${home.url}/c>; rel=next` });
    const auth = source === 'auth' ? { username: 'u', password: 'p' } : undefined;
    const client = rezo.create({ auth, headers: { 'X-Key': 'k' }, sensitiveHeaders: ['x-key'] });
    client.interceptors.request.use((config) => {
      if (source === 'interceptor') config.headers.Authorization = 'Basic dTpw';
      return config;
    });
    await collect(
      client.paginate(source === 'url' ? home.url.replace('//', '//u:p@') : home.url, {
        cookies: { a: '1' },
      }),
    );
    const secrets = ({ headers }) =>
      [headers.authorization, headers.cookie, headers['x-key']].filter(Boolean);
    expect(other.requests.map(secrets)).toEqual([[]]);
    expect(secrets(home.requests[1])).toEqual(['Basic dTpw', 'a=1', 'k']);
  },
);

test('works under an interceptor that unwraps data', async () => {
  const server = await pages({ '/': '</b>; rel=next' });
  const client = rezo.create({ baseURL: server.url });
  client.interceptors.response.use(({ data }) => data);
  expect(await collect(client.paginate('/'))).toEqual(['/', '/b']);
  expect(await collect(client.jsonLines('/b'))).toEqual([['/b']]);
  const response = await client.fetch('/b?q=a b');
  expect([response.redirected, await response.json()]).toEqual([false, ['/b?q=a%20b']]);
});
