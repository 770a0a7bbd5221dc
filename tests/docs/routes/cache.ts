import type { Routes } from '../example-server';

export default function cacheRoutes(): Routes {
  let isUp = true;
  return {
    'POST /cache/search': ({ json }) => json({ found: 1 }),
    'GET /cache/once': ({ json }) => {
      json({}, isUp ? 200 : 503);
      isUp = false;
    },
    'GET /cache/rates': ({ json }) => json({ eur: 0.9 }, 200, { 'cache-control': 'max-age=60' }),
  };
}
