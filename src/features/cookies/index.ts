// The core reaches the jar only through this file, so that a build without one holds no tough-cookie.

export { cookiesAroundAdapter, exchangeCookies } from './steps';
export { ClientJar } from './client-jar';
export { cookiesSetBy } from './formats/collection';
export { CookieJar } from './jar';
