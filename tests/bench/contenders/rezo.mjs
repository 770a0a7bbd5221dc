import rezo, { CookieJar } from 'rezo';
import { callOf, HTTP2 } from '../harness/axios-calls.mjs';
import { Tally } from '../harness/bodies.mjs';

export async function prepare(request, client = rezo) {
  const { url, form, events, http2, cache, cookies, instance } = request;
  if (form) return () => client.postMultipart(url, { ...form.fields, file: form.file });
  if (events) return () => readEvents(client, url);
  if (http2) return callOf(client.create(HTTP2), request);
  if (cache) return callOf(client.create({ cache: true }), request);
  if (!cookies && !instance) return callOf(client, request);
  const jar = new CookieJar();
  if (!instance) return callOf(client.create({ jar }), request);
  await jar.setCookie(instance.cookie, url);
  return callOf(client.create({ jar, retry: { limit: instance.retries } }), request);
}

/** `events` gives no status. It throws if the status is an error. */
async function readEvents(client, url) {
  const tally = new Tally();
  for await (const event of client.events(url, { reconnect: false })) tally.add(event);
  return { data: tally };
}
