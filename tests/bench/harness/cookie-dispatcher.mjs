/** `fetch` has no jar, and hides the hops of a redirect, so its cookies are kept by a dispatcher. */
export async function cookieDispatcher() {
  const { CookieJar } = await import('tough-cookie');
  const { CookieAgent } = await import('http-cookie-agent/undici');
  return new CookieAgent({ cookies: { jar: new CookieJar() } });
}
