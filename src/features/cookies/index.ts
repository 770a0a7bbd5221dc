import {
  type AxiosResponse,
  type ClientSetup,
  defineFeature,
  type Feature,
  type FeatureTypes,
  metadataOf,
  SHARED,
  stateOf,
} from '../../core/index';
import { responseDetails } from '../response-details/index';
import { ClientJar } from './client-jar';
import { cookiesSetBy } from './formats/collection';
import type { CookieJar } from './jar';
import type { CookieInput, CookieJarLike, CookieOptions, Cookies, JarOption } from './rules/types';
import { cookiesAroundAdapter, type CookieState, exchangeCookies, startVisit } from './steps';

export { CookieJar } from './jar';
export type { Cookie, CookieFields, CookieFilter, CookieInput, CookieJarLike } from './rules/types';
export type { CookieJarOptions, Cookies, CookieStore, JarOption, SerializedJar } from './rules/types';
/** @internal */
export type { CookieState } from './steps';

declare module '../../core/types/response' {
  interface ResponseExtras {
    /** The cookies set along the chain of redirects. */
    cookies: Cookies;
  }
}

/** What `cookies()` adds to a client's type. */
export interface CookieTypes extends FeatureTypes {
  /** The options of a client or a request. */
  options: CookieOptions;
  /** The exact types of the options that you give. */
  inputs: {
    /** `true` for the client's own jar, `false` for none, or one or more jars of yours. */
    jar?: JarOption;
  };
  /** The options of a client alone. */
  clientOptions: {
    /**
     * A path or `file:` URL that keeps the jar between runs. Making the client resolves the path, turns the
     * jar on and loads the file. A missing file means an empty jar. Each change is then saved: in the format
     * of the tool that made the file, or else as JSON if the name ends in `.json` and in the Netscape format
     * if not.
     *
     * On a request or in `client.defaults`, it gives `ERR_NOT_SUPPORT`. The browser build refuses it.
     */
    cookieFile?: string | URL;
  };
  /** The client's cookie methods. */
  members: CookieMembers;
}

/** The members that `cookies()` adds to a client. */
export interface CookieMembers {
  /** This client's cookie jar. Assign to it to replace the jar. */
  get jar(): CookieJar;
  /** Replaces the client's jar, and turns it on. */
  set jar(jar: CookieJarLike);
  /**
   * Adds cookies to the jar, and turns it on. Give `url` if a cookie names no domain. A relative one is
   * joined to `baseURL`. A bad cookie throws, and none is stored, unless the jar has `onIgnored`. It returns
   * a promise only if the jar is asynchronous or has a cookie file.
   */
  setCookies(cookies: CookieInput, url?: string | URL): void | Promise<void>;
  /**
   * Returns the cookies that a request to `url` would carry, in the form of `response.cookies`. A relative
   * `url` is joined to `baseURL`. Without `url`, it returns all.
   */
  getCookies(url?: string | URL): Cookies;
  /** Empties the jar. It returns a promise only if the jar is asynchronous or has a cookie file. */
  clearCookies(): void | Promise<void>;
  /**
   * Saves the jar to `path`, as `jar.save` does. Without `path`, it saves to the client's `cookieFile` now,
   * and loads the changes of other writers.
   */
  saveCookies(path?: string | URL): Promise<void>;
}

const jarOf = (client: object): ClientJar => stateOf(client, 'cookies');

const members: CookieMembers = {
  get jar(): CookieJar {
    return jarOf(this).jar;
  },
  set jar(jar: CookieJarLike) {
    jarOf(this).jar = jar;
  },
  setCookies(input, url) {
    return jarOf(this).setCookies(input, url);
  },
  getCookies(url) {
    return jarOf(this).getCookies(url);
  },
  clearCookies() {
    return jarOf(this).clearCookies();
  },
  saveCookies(path) {
    return jarOf(this).saveCookies(path);
  },
};

function setUp(client: ClientSetup<ClientJar>): ClientJar {
  return client.parent ? client.parent.child(client) : new ClientJar(client, client.origin === 'new');
}

function cookiesOf(response: AxiosResponse): Cookies | undefined {
  const metadata = metadataOf(response);
  if (!metadata) return undefined;
  const hops = [...(metadata.redirects ?? []), { url: metadata.finalUrl(), headers: response.headers }];
  return cookiesSetBy(
    hops.map(({ url, headers }) => ({ url, setCookie: [headers?.['set-cookie'] ?? []].flat() })),
  );
}

/** Adds a cookie jar, and its options and methods. It takes what the `jar` option takes. */
export function cookies(option: JarOption | null = true): Feature<CookieTypes> {
  return defineFeature<CookieTypes, ClientJar, CookieState>({
    name: 'cookies',
    requires: [responseDetails()],
    options: { jar: SHARED, cookies: { credentials: 'all' } },
    defaults: { jar: option },
    setUp,
    flush: (jar) => jar?.flush(),
    when: (config, jar) => jar?.concerns(config),
    layer(config, next, { shared, state, earlier }) {
      const jar = shared.forCall(config);
      if (!jar) return next(config);
      const { received } = (state.visit = startVisit(jar, earlier?.visit));
      const sending = next(config);
      return jar.settle?.(sending, config, received) ?? sending;
    },
    attempt: (config, next, { adapter, state: { visit } }) =>
      visit && adapter !== 'built-in' ? cookiesAroundAdapter(config, next, visit) : next(config),
    hop: (request, next, { state }) => exchangeCookies(request, next, state.visit),
    extras: { response: { cookies: cookiesOf } },
    members,
  });
}
