import { crawl } from 'rezo/crawler';
import { serve } from '../../support/server';

export const links = (...hrefs) => hrefs.map((href) => `<a href="${href}">link</a>`).join('');
export const redirect = (location) => (response) => response.writeHead(302, { location }).end();
export const reply =
  (body, headers = {}, status = 200) =>
  (response) =>
    response.writeHead(status, { 'content-type': 'text/html', ...headers }).end(body);

/** Serves pages by path: a body, or a function of the response. Any other path is a 404. */
export async function site(pages) {
  const server = await serve((request, response) => {
    const page = pages[request.url!.split('?')[0]] ?? reply('', {}, 404);
    (typeof page === 'function' ? page : reply(page))(response, request);
  });
  return Object.assign(server, { asked: () => server.requests.map(({ url }) => url).sort() });
}

export async function collect(start, options?) {
  const pages = [];
  for await (const page of crawl(start, options)) pages.push(page);
  return pages.sort((a, b) => (a.url < b.url ? -1 : 1));
}

export const paths = (pages) => pages.map(({ url }) => url.replace(/^\w+:\/\/[^/]+/, ''));
