/** An idle session would otherwise close after a second, while the other contenders have their turns. */
export const HTTP2 = { httpVersion: 2, http2Options: { sessionTimeout: 60_000 } };

/** The call of a client with axios's API, so that axios and rezo are driven by the same lines. */
export function callOf(client, { url, path, method, data, instance }) {
  if (!instance) return method === 'POST' ? () => client.post(url, data) : () => client.get(url);
  client.defaults.baseURL = new URL(url).origin;
  client.interceptors.request.use(instance.onRequest);
  client.interceptors.response.use(instance.onResponse);
  return () => client.get(path, { params: instance.params });
}

/** Gives an axios instance what needs plugins there: a jar, through `create`, and retry. */
export async function callWithPlugins(create, request) {
  const { url, instance } = request;
  const jar = new (await import('tough-cookie')).CookieJar();
  const client = create(jar);
  if (instance) {
    await jar.setCookie(instance.cookie, url);
    (await import('axios-retry')).default(client, { retries: instance.retries });
  }
  return callOf(client, request);
}
