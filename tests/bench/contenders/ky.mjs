import ky from 'ky';
import { cookieDispatcher } from '../harness/cookie-dispatcher.mjs';

export async function prepare({ url, method, data, cookies, instance }) {
  if (instance) return undefined;
  // The others have neither a timeout nor retries until asked.
  const options = { method, json: data, retry: 0, timeout: false };
  if (cookies) options.dispatcher = await cookieDispatcher();

  return async () => {
    const response = await ky(url, options);
    return { status: response.status, data: await response.json() };
  };
}
