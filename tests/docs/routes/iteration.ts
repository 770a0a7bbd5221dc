import type { Routes } from '../example-server';

export default function iterationRoutes(): Routes {
  return {
    'GET /feed/prices': ({ response }) =>
      response.writeHead(200, { 'content-type': 'text/event-stream' }).end('event: price\ndata: 42\n\n'),
    'GET /feed/export': ({ response }) => response.end('{"id":1}\n{"id":2}\n'),
    'GET /feed/orders': ({ url, json }) =>
      url.searchParams.has('page')
        ? json([{ id: 3 }])
        : json([{ id: 1 }, { id: 2 }], 200, { link: '<?page=2>; rel="next"' }),
  };
}
