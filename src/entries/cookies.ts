export { type FetchWithCookies, withCookies } from '../adapters/with-cookies';
export { CookieJar } from '../cookies/jar';
