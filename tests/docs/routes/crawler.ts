import type { Routes } from '../example-server';

const page =
  (title: string, body: string): Routes[string] =>
  ({ response }) =>
    response.writeHead(200, { 'content-type': 'text/html' }).end(`<title>${title}</title>${body}`);

export default function crawlerRoutes(): Routes {
  return {
    'GET /guide/': page('Guide', '<a href="install">Install</a> <a href="old/setup">Old setup</a>'),
    'GET /sitemap.xml': ({ response }) => response.end('<urlset><url><loc>/guide/faq</loc></url></urlset>'),
    'GET /guide/faq': page('FAQ', '<button data-next="install">More</button>'),
    'GET /members/': (context) =>
      context.request.headers.cookie?.includes('member=1')
        ? page('Members', '')(context)
        : context.response.writeHead(302, { location: '/members/login' }).end(),
    'GET /members/login': page('Log in', ''),
    'POST /members/login': ({ response }) => response.writeHead(204, { 'set-cookie': 'member=1' }).end(),
    'GET /guide/install': page('Install', '<h1>Installing</h1><a href="./">Guide</a>'),
  };
}
