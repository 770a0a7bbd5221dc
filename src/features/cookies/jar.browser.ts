import { notSupported } from '../../core/index';

/** The runtime keeps the cookies, so the constructor always throws. */
// oxlint-disable-next-line no-extraneous-class -- it stands in for the real one
export class CookieJar {
  constructor() {
    throw notSupported('CookieJar', 'in the browser build, which leaves cookies to the runtime');
  }
}
