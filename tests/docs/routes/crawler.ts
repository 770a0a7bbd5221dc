import type { Routes } from '../example-server';

const page =
  (title: string, body: string): Routes[string] =>
  ({ response }) =>
    response.writeHead(200, { 'content-type': 'text/html' }).end(`<title>${title}</title>${body}`);

export default function crawlerRoutes(): Routes {
  return {
    'GET /guide/': page('Guide', '<a href="install">Install</a> <a href="old/setup">Old setup</a>'),
    'GET /guide/install': page('Install', '<h1>Installing</h1><a href="./">Guide</a>'),
  };
}
