import { Rezo } from 'rezo';
import core from 'rezo/core';
import { crawl } from 'rezo/crawler';
import { bodyOptions, errorDetails, redirects, responseDetails, timeouts } from 'rezo/features';
import { expect, test } from 'vitest';
import { serve } from '../../support/server';
import { collect, links, paths, redirect, site } from './site';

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

test.each([
  [core, 'timeouts, redirects, bodyOptions, responseDetails, errorDetails'],
  [core.create({ features: [timeouts(), bodyOptions(), errorDetails()] }), 'redirects, responseDetails'],
])('a rezo/core client is refused, with the features that it lacks: %#', (client, missing) => {
  expect(() => crawl('http://127.0.0.1', { client })).toThrow(
    expect.objectContaining({
      code: 'ERR_NOT_SUPPORT',
      message: `crawl needs a client with these features: ${missing}`,
    }),
  );
});

test('a rezo/core client with those features obeys robots.txt, follows redirects and reports failures', async () => {
  const { url } = await site({
    '/robots.txt': (response) => response.end('User-agent: *\nDisallow: /private'),
    '/': links('/old', '/private', '/missing'),
    '/old': redirect('/new'),
    '/new': links(),
    '/private': links(),
    '/missing': (response) => response.writeHead(404).end(),
  });
  const client = core.create({
    features: [timeouts(), redirects(), bodyOptions(), responseDetails(), errorDetails()],
  });
  const pages = await collect(url, { client });
  expect(paths(pages)).toEqual(['/', '/missing', '/new']);
  expect(pages[2].response.redirects).toMatchObject([{ status: 302 }]);
  expect(pages[1].error).toMatchObject({ status: 404, isHttpError: true });
});
