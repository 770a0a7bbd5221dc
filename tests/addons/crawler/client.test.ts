import { Rezo } from 'rezo';
import { crawl } from 'rezo/crawler';
import { expect, test } from 'vitest';
import { serve } from '../../support/server';

test('a client whose interceptor unwraps data can crawl', async () => {
  const { url } = await serve((request, response) =>
    response
      .setHeader('content-type', 'text/html')
      .end(request.url === '/' ? '<a href="/next">next</a>' : ''),
  );
  const client = new Rezo();
  client.interceptors.response.use((response) => response.data);
  const pages = [];
  for await (const page of crawl(url, { client })) pages.push([page.url, page.response?.status]);
  expect(pages).toEqual([
    [`${url}/`, 200],
    [`${url}/next`, 200],
  ]);
});
