import type { HopRequest, HopResponse } from '../../core/adapter/transport';
import { contextOf } from '../../core/call/context';
import type { ResponseMetadata } from '../../core/call/metadata';
import { SHARED } from '../../core/config/options';
import { feature } from '../../core/feature/assemble';
import type { ClientSetup } from '../../core/feature/feature';
import { stateOf } from '../../core/feature/session';
import type { RequestConfig } from '../../core/types/config';
import type { Feature, FeatureTypes } from '../../core/types/feature';
import type { AxiosResponse } from '../../core/types/response';
import { responseDetails } from '../response-details/index';
import { ClientJar } from './client-jar';
import { cookiesSetBy } from './formats/collection';
import type { CookieJar } from './jar';
import type { CookieInput, CookieJarLike, CookieOptions, Cookies, JarOption } from './rules/types';
import { cookiesAroundAdapter, exchangeCookies } from './steps';

export { CookieJar } from './jar';
export type { Cookie, CookieFields, CookieFilter, CookieInput, CookieJarLike } from './rules/types';
export type { CookieJarOptions, Cookies, CookieStore, JarOption, SerializedJar } from './rules/types';

declare module '../../core/types/response' {
  interface ResponseExtras {
    /** The cookies set along the chain of redirects. */
    cookies: Cookies;
  }
}

export interface CookieTypes extends FeatureTypes {
  options: CookieOptions;
  inputs: { jar?: JarOption };
  clientOptions: {
    /** Loaded when the client is made, and kept up to date. JSON if it ends in `.json`, else Netscape format. */
    cookieFile?: string | URL;
  };
  members: CookieMembers;
}

export interface CookieMembers {
  /** This client's cookie jar. */
  get jar(): CookieJar;
  set jar(jar: CookieJarLike);
  /** Adds cookies to the jar. It returns a promise only if the jar is asynchronous or has a cookie file. */
  setCookies(cookies: CookieInput, url?: string | URL): void | Promise<void>;
  /** Returns the cookies that a request to `url` would carry. Without `url`, it returns all. */
  getCookies(url?: string | URL): Cookies;
  /** Empties the jar. It returns a promise only if the jar is asynchronous or has a cookie file. */
  clearCookies(): void | Promise<void>;
  /** Saves the jar to `path`, or without one to the client's `cookieFile`. */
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

function setUp({ defaults, given, parent, origin }: ClientSetup<ClientJar>): ClientJar {
  return parent
    ? parent.child(defaults, given, origin === 'extend')
    : new ClientJar(defaults, origin === 'new');
}

function attach(config: RequestConfig, jar: ClientJar): void {
  jar.attach(config);
  const context = contextOf(config);
  if (context?.cookies) context.onLateHeaders = storeLateCookies;
}

function storeLateCookies({ config, url, path }: HopRequest, headers: HopResponse['headers']): unknown {
  return contextOf(config)!.cookies!.write(url, path, headers['set-cookie'] as string[]);
}

function cookiesOf(metadata: ResponseMetadata, response: AxiosResponse): Cookies {
  const hops = [...(metadata.redirects ?? []), { url: metadata.finalUrl(), headers: response.headers }];
  return cookiesSetBy(
    hops.map(({ url, headers }) => ({ url, setCookie: [headers?.['set-cookie'] ?? []].flat() })),
  );
}

/** Adds a cookie jar, and its options and methods. It takes what the `jar` option takes. */
export function cookies(option: JarOption | null = true): Feature<CookieTypes> {
  const when = (config: RequestConfig): unknown => contextOf(config)?.cookies;
  return feature<CookieTypes, ClientJar>({
    name: 'cookies',
    requires: [responseDetails()],
    options: { jar: SHARED },
    defaults: { jar: option },
    setUp,
    attach,
    layers: [
      {
        stage: 'commit',
        when: (config) => contextOf(config)?.holdOutcome,
        run: (config, next) => contextOf(config)!.holdOutcome!(next(config)),
      },
    ],
    customAdapters: [{ stage: 'identify', when, run: cookiesAroundAdapter }],
    hops: [{ stage: 'identify', when, run: exchangeCookies }],
    responseExtras: { cookies: cookiesOf },
    members,
  });
}
