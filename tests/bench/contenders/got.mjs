import got from 'got';
import { eventReader, formOf } from '../harness/bodies.mjs';

export async function prepare({ url, method, data, form, events, http2 = false, cache, cookies, instance }) {
  if (instance) return undefined;
  if (events) return streamOf(url, await eventReader(events));
  const store = cache && new (await import('keyv')).Keyv();
  const client = got.extend({
    responseType: 'json',
    retry: { limit: 0 },
    http2,
    cache: store,
    cookieJar: cookies && new (await import('tough-cookie')).CookieJar(),
  });

  return async () => {
    const options = form ? { method, body: formOf(form) } : { method, json: data };
    const { statusCode, body } = await client(url, options);
    // got's cache leaves a listener on the store for each request. Their warnings and memory would count against got.
    store?.removeAllListeners('error');
    return { status: statusCode, data: body };
  };
}

const streamOf = (url, readEvents) => async () => {
  const stream = got.stream(url);
  const data = await readEvents(stream);
  return { status: stream.response.statusCode, data };
};
