import type { Routes } from '../example-server';

export default function transferRoutes(): Routes {
  return {
    'GET /transfers/report': ({ json }) => json({ rows: 12 }),
    'POST /transfers/files': ({ json }) => json({ id: 1 }, 201),
  };
}
