import { type AxiosPromise, type RequestConfig, RezoError } from '../../core/index';
import { after, type Awaitable, inTurn } from '../../runtime/awaitable';
import { isValues, type NamedValue, toNamedValues, toSources } from './formats/input';
import { withoutRenewed } from './renewed';
import { admit, type CookieSource } from './rules/admission';
import { destinationOf, expiryOf, goesTo } from './rules/matching';
import type { Cookie, CookieContext, CookieInput, ReceivedCookies } from './rules/types';

/** A placeholder for the first origin, which is not known until the first hop. */
const FIRST_ORIGIN = 'first-origin.invalid';

/** The cookies of a call that has several jars, or cookies of its own. */
export class CallCookies implements CookieContext {
  readonly #jars: CookieContext[];
  readonly #values: NamedValue[] = [];
  readonly #cookies: Cookie[] = [];
  #firstOrigin: string | undefined;

  constructor(jars: CookieContext[], own: CookieInput | undefined) {
    this.#jars = jars;
    if (isValues(own)) this.#values = toNamedValues(own);
    else if (own != null) this.#cookies = toCookies(own);
  }

  read(url: URL, path: string, config: RequestConfig, received: ReceivedCookies[]): Awaitable<string> {
    const isFirstOrigin = (this.#firstOrigin ??= url.origin) === url.origin;
    const values = isFirstOrigin ? this.#values : [];
    const headers = inTurn(this.#jars, (jar) => jar.read(url, path, config, received));
    return after(headers, (fromJars) => {
      let pairs: string[] = [];
      // Jars that were written together hold the same cookies.
      for (const header of fromJars)
        if (header) pairs.push(...header.split('; ').filter((one) => !pairs.includes(one)));
      for (const { key, replace } of values)
        if (replace) pairs = pairs.filter((one) => !one.startsWith(`${key}=`));
      const matching = this.#matching(url, path, isFirstOrigin);
      const own = [...values.map(({ key, value }) => `${key}=${value}`), ...matching];
      // A value with `replace` holds whatever the server says.
      const current = this.#jars.length > 0 ? withoutRenewed(own, pairs, received, url, path) : own;
      return pairs
        .concat(own.filter((one, index) => values[index]?.replace || current.includes(one)))
        .join('; ');
    });
  }

  write(...call: Parameters<CookieContext['write']>): Awaitable<unknown> {
    return inTurn(this.#jars, (jar) => jar.write(...call));
  }

  noteHeaders(headers: unknown, config: RequestConfig): void {
    for (const jar of this.#jars) jar.noteHeaders?.(headers, config);
  }

  settle(outcome: AxiosPromise, config: RequestConfig, received: ReceivedCookies[]): AxiosPromise {
    return this.#jars.reduce((inner, jar) => jar.settle?.(inner, config, received) ?? inner, outcome);
  }

  #matching(url: URL, path: string, isFirstOrigin: boolean): string[] {
    if (this.#cookies.length === 0) return [];
    const destination = destinationOf(url, path);
    const first = { ...destination, host: FIRST_ORIGIN };
    return this.#cookies
      .filter((cookie) =>
        cookie.domain === FIRST_ORIGIN ? isFirstOrigin && goesTo(cookie, first) : goesTo(cookie, destination),
      )
      .filter((cookie) => expiryOf(cookie) > Date.now())
      .map((cookie) => cookie.cookieString());
  }
}

function toCookies(input: CookieInput): Cookie[] {
  const first = new URL(`https://${FIRST_ORIGIN}/`);
  return toSources(input, (_line, reason) => refuse(reason)).map(({ source }) => {
    const cookie = admit(source, namesDomain(source) ? undefined : first, Date.now());
    return typeof cookie === 'string' ? refuse(cookie) : cookie;
  });
}

function namesDomain(source: CookieSource): boolean {
  return typeof source === 'string' ? /;\s*domain\s*=\s*[^\s;]/i.test(source) : Boolean(source.domain);
}

function refuse(reason: string): never {
  throw new RezoError(`cookies holds one that cannot be sent: ${reason}`, 'ERR_BAD_OPTION_VALUE');
}
