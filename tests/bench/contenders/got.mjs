import got from 'got';
import { eventReader, formOf } from '../harness/bodies.mjs';

export async function prepare({ url, method, data, form, events, http2 = false, cache, cookies, instance }) {
  if (instance) return undefined;
  if (events) return streamOf(url, await eventReader());
  const client = got.extend({
    responseType: 'json',
    retry: { limit: 0 },
    http2,
    cache: cache && new Map(),
    cookieJar: cookies && new (await import('tough-cookie')).CookieJar(),
  });

  return async () => {
    const options = form ? { method, body: formOf(form) } : { method, json: data };
    const { statusCode, body } = await client(url, options);
    return { status: statusCode, data: body };
  };
}

const streamOf = (url, readEvents) => async () => {
  const stream = got.stream(url);
  const data = await readEvents(stream);
  return { status: stream.response.statusCode, data };
};
