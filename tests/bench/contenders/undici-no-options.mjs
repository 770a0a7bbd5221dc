import { request } from 'undici';

export function prepare({ workload, url }) {
  if (workload !== 'get-json') return undefined;
  return async () => {
    const { statusCode, body } = await request(url);
    return { status: statusCode, data: await body.json() };
  };
}
