import type { Routes } from '../example-server';

export default function cacheRoutes(): Routes {
  return {
    'GET /cache/rates': ({ json }) => json({ eur: 0.9 }, 200, { 'cache-control': 'max-age=60' }),
  };
}
