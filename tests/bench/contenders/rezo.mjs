import rezo, { CookieJar } from 'rezo';
import { callOf } from '../harness/axios-calls.mjs';

export async function prepare(request, client = rezo) {
  const { url, cookies, instance } = request;
  if (!cookies && !instance) return callOf(client, request);
  const jar = new CookieJar();
  if (!instance) return callOf(client.create({ jar }), request);
  await jar.setCookie(instance.cookie, url);
  return callOf(client.create({ jar, retry: { limit: instance.retries } }), request);
}
