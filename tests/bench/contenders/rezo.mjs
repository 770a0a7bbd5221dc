import rezo, { CookieJar } from 'rezo';
import { callOf, HTTP2 } from '../harness/axios-calls.mjs';
import { eventReader, tallyOf } from '../harness/bodies.mjs';

export async function prepare(request, client = rezo) {
  const { url, form, events, http2, cache, cookies, instance } = request;
  if (form) return () => client.postMultipart(url, { ...form.fields, file: form.file });
  // `events` gives no status. It throws if the status is an error.
  if (events === 'loop')
    return async () => ({ data: await tallyOf(client.events(url, { reconnect: false })) });
  if (events) return streamOf(client, url, await eventReader(events));
  if (http2) return callOf(client.create(HTTP2), request);
  if (cache) return callOf(client.create({ cache: true }), request);
  if (!cookies && !instance) return callOf(client, request);
  const jar = new CookieJar();
  if (!instance) return callOf(client.create({ jar }), request);
  await jar.setCookie(instance.cookie, url);
  return callOf(client.create({ jar, retry: { limit: instance.retries } }), request);
}

const streamOf = (client, url, readEvents) => async () => {
  const { status, data } = await client.get(url, { responseType: 'stream' });
  return { status, data: await readEvents(data) };
};
