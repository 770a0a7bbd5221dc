import { cookieDispatcher } from '../harness/cookie-dispatcher.mjs';

export async function prepare({ url, method, data, cookies, instance }) {
  if (instance) return undefined;
  const headers = data && { 'Content-Type': 'application/json' };
  const dispatcher = cookies ? await cookieDispatcher() : undefined;

  return async () => {
    const response = await fetch(url, { method, headers, body: JSON.stringify(data), dispatcher });
    return { status: response.status, data: await response.json() };
  };
}
