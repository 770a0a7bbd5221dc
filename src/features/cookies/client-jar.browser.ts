import { ensureContext } from '../../core/call/context';
import { badOption, notSupported } from '../../core/errors/failures';
import type { AxiosDefaults, RequestConfig, RezoDefaultOptions } from '../../core/types/config';
import type { CookieJar } from './jar';
import type { CookieContext, CookieJarLike } from './rules/options';

// The runtime keeps the cookies. A jar of the program's own is still served, for runtimes that show them.

function refuse(what: string, config?: RequestConfig): never {
  throw notSupported(what, 'in the browser build, which leaves cookies to the runtime', config);
}

function linkTo(jars: CookieJarLike[]): CookieContext {
  if (
    !jars.every((jar) => typeof jar?.getCookieString === 'function' && typeof jar.setCookie === 'function')
  ) {
    throw badOption('jar', 'a boolean, or objects with getCookieString and setCookie', jars[0]);
  }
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

  constructor(defaults: AxiosDefaults, _isOn?: boolean) {
    if ('cookieFile' in defaults && defaults.cookieFile) refuse('cookieFile');
    this.#defaults = defaults;
  }

  /** Undefined unless the program gave one. Tools that walk an object's properties must not meet an error. */
  get jar(): CookieJar {
    return [this.#defaults.jar].flat().find((jar) => typeof jar === 'object') as CookieJar;
  }

  set jar(jar: CookieJarLike) {
    this.#defaults.jar = jar;
  }

  created(childDefaults: AxiosDefaults, _given: unknown): ClientJar {
    return new ClientJar(childDefaults);
  }

  extended(childDefaults: AxiosDefaults, _given: unknown): ClientJar {
    return new ClientJar(childDefaults);
  }

  attach(config: RequestConfig): void {
    if ((config as RezoDefaultOptions).cookieFile != null) refuse('cookieFile', config);
    const { jar, cookies } = config;
    if (cookies != null) refuse('The cookies option', config);
    if (jar && jar !== true) ensureContext(config).cookies = linkTo([jar].flat());
  }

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
