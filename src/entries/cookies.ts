export { CookieJar } from '../features/cookies/index';
export { type FetchWithCookies, withCookies } from '../features/cookies/wrap-fetch/index';
