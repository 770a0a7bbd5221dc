import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { Agent, FormData, interceptors, request } from 'undici';
import { eventReader, formOf } from '../harness/bodies.mjs';
import { undiciDispatcher } from '../harness/dispatchers.mjs';

const decompress = promisify(gunzip);

export async function prepare(wanted) {
  const { url, method, data, form, events, gzip, cookies, instance } = wanted;
  if (instance) return undefined;
  const headers = data ? { ...wanted.headers, 'content-type': 'application/json' } : wanted.headers;
  const dispatcher = await (cookies ? withCookiesAndRedirects() : undiciDispatcher(wanted));
  const readEvents = events && (await eventReader(events));

  return async () => {
    const { statusCode, body } = await request(url, {
      method,
      headers,
      body: form ? formOf(form, FormData) : JSON.stringify(data),
      dispatcher,
    });
    if (events) return { status: statusCode, data: await readEvents(body) };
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
