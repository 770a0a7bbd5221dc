/** undici's dispatcher for HTTP/2 or for a cache, or nothing where the global one will do. */
export async function undiciDispatcher({ http2, cache }) {
  if (!http2 && !cache) return undefined;
  const { Agent, interceptors } = await import('undici');
  // Without `pipelining`, undici 7 opens a connection for each request in flight.
  return http2 ? new Agent({ allowH2: true, pipelining: 100 }) : new Agent().compose(interceptors.cache());
}

/** `fetch` has no jar, and hides the hops of a redirect, so its cookies are kept by a dispatcher too. */
export async function fetchDispatcher(request) {
  if (!request.cookies) return undiciDispatcher(request);
  const { CookieJar } = await import('tough-cookie');
  const { CookieAgent } = await import('http-cookie-agent/undici');
  return new CookieAgent({ cookies: { jar: new CookieJar() } });
}
