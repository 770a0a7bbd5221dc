import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { Agent, interceptors, request } from 'undici';

const decompress = promisify(gunzip);

export async function prepare({ url, method, data, gzip, cookies, instance }) {
  if (instance) return undefined;
  let headers;
  if (data) headers = { 'content-type': 'application/json' };
  if (gzip) headers = { 'accept-encoding': 'gzip' };
  const dispatcher = cookies ? await withCookiesAndRedirects() : undefined;

  return async () => {
    const { statusCode, body } = await request(url, {
      method,
      headers,
      body: JSON.stringify(data),
      dispatcher,
    });
    const parsed = gzip ? JSON.parse(await decompress(await body.arrayBuffer())) : await body.json();
    return { status: statusCode, data: parsed };
  };
}

async function withCookiesAndRedirects() {
  const { CookieJar } = await import('tough-cookie');
  const { cookie } = await import('http-cookie-agent/undici');
  return new Agent().compose(
    cookie({ jar: new CookieJar() }),
    interceptors.redirect({ maxRedirections: 20 }),
  );
}
