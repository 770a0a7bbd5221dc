import {
  type AxiosDefaults,
  badOption,
  type ClientSetup,
  notSupported,
  type RequestConfig,
  type RezoDefaultOptions,
} from '../../core/index';
import type { CookieJar } from './jar';
import type { CookieContext, CookieJarLike } from './rules/types';
import { isJar } from './steps';

// The runtime keeps the cookies. A jar from the program still works where the runtime exposes them.

function refuse(what: string, config?: RequestConfig): never {
  throw notSupported(what, 'in the browser build, which leaves cookies to the runtime', config);
}

function accessToAll(jars: CookieJarLike[]): CookieContext {
  if (!jars.every(isJar))
    throw badOption('jar', 'a boolean, or objects with getCookieString and setCookie', jars[0]);
  return {
    async read(url, path): Promise<string> {
      const headers = await Promise.all(jars.map((jar) => jar.getCookieString(url.origin + path)));
      return [...new Set(headers.flatMap((header) => (header ? header.split('; ') : [])))].join('; ');
    },
    async write(url, path, setCookie): Promise<void> {
      for (const jar of jars)
        for (const line of setCookie) await jar.setCookie(line, url.origin + path, { ignoreError: true });
    },
  };
}

export class ClientJar {
  readonly #defaults: AxiosDefaults;

  constructor({ defaults }: ClientSetup<ClientJar>, _isOn?: boolean) {
    if ('cookieFile' in defaults && defaults.cookieFile) refuse('cookieFile');
    this.#defaults = defaults;
  }

  /** `undefined` unless the program gave a jar. It must not throw: some tools read every property. */
  get jar(): CookieJar {
    return [this.#defaults.jar].flat().find((jar) => typeof jar === 'object') as CookieJar;
  }

  set jar(jar: CookieJarLike) {
    this.#defaults.jar = jar;
  }

  child(client: ClientSetup<ClientJar>): ClientJar {
    return new ClientJar(client);
  }

  concerns(config: RequestConfig): unknown {
    return config.jar || (config.cookies ?? (config as RezoDefaultOptions).cookieFile) != null;
  }

  forCall(config: RequestConfig): CookieContext | undefined {
    if ((config as RezoDefaultOptions).cookieFile != null) refuse('cookieFile', config);
    const { jar, cookies } = config;
    if (cookies != null) refuse('The cookies option', config);
    return jar && jar !== true ? accessToAll([jar].flat()) : undefined;
  }

  flush(): void {}

  setCookies(..._call: unknown[]): never {
    refuse('setCookies()');
  }

  getCookies(_url: unknown): never {
    refuse('getCookies()');
  }

  saveCookies(_path: unknown): never {
    refuse('saveCookies()');
  }

  clearCookies(): never {
    refuse('clearCookies()');
  }
}
