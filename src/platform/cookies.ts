// The core reaches the jar only through this file, so that a build without one holds no tough-cookie.

export { cookiesAroundAdapter, exchangeCookies } from '../adapters/cookies';
export { ClientJar } from '../cookies/client-jar';
export { cookiesSetBy } from '../cookies/collection';
export { CookieJar } from '../cookies/jar';
