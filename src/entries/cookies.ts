export { type FetchWithCookies, withCookies } from '../addons/with-cookies/with-cookies';
export { CookieJar } from '../features/cookies/jar';
