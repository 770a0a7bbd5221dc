import { MemoryCookieStore } from 'tough-cookie';

/** A tough-cookie store that answers on a later turn of the event loop. */
export function slowStore() {
  const memory = new MemoryCookieStore();
  const store = { synchronous: false };
  for (const name of [
    'findCookie',
    'findCookies',
    'putCookie',
    'updateCookie',
    'removeCookie',
    'getAllCookies',
  ]) {
    store[name] = (...parameters) => void setImmediate(() => memory[name](...parameters));
  }
  return store;
}
