import type { Routes } from '../example-server';

export default function retryRoutes(): Routes {
  let requests = 0;
  return {
    'GET /retry/report': ({ json }) => (++requests < 3 ? json({ error: 'Busy' }, 503) : json({ rows: 12 })),
    'POST /retry/orders': ({ json }) =>
      ++requests < 2 ? json({ code: 'locked' }, 409) : json({ id: 1 }, 201),
    'GET /retry/search': ({ json }) =>
      ++requests < 2 ? json({ error: 'Slow down' }, 429, { 'retry-after': '0.2' }) : json([]),
  };
}
