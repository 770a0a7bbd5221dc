import { ensureContext } from '../../core/call/context';
import { badOption, notSupported, suggest } from '../../core/errors/failures';
import type { AxiosDefaults, RequestConfig, RezoDefaultOptions } from '../../core/types/config';
import { buildFullPath } from '../../core/url/url';
import { after, type Awaitable, inTurn, isPending } from '../../runtime/awaitable';
import { isObject } from '../../runtime/kinds';
import { CallCookies } from './call-cookies';
import { toPath } from './file/disk';
import { Autosave, autosavesOf, hasCookieFiles, saveJar, settleAfterSaving, whenSaved } from './file/saving';
import { accessTo, type AnyJar, checkJar } from './foreign';
import { collect } from './formats/collection';
import { CookieJar, needsAwait, policyOf, toUrl } from './jar';
import type { Cookie, CookieInput, CookieJarLike, Cookies } from './rules/types';
import { JarPolicy } from './store/policy';

const PLUGIN_AGENT = 'AGENT_CREATED_BY_AXIOS_COOKIEJAR_SUPPORT';

/** Which jar one client has, and whether its requests use it. A jar named in `defaults` comes first. */
export class ClientJar {
  readonly #defaults: AxiosDefaults;
  /** True for `new Rezo()` and its children, but not the default import, which a server's users share. */
  readonly #isOnByDefault: boolean;
  #isOn: boolean;
  #own: CookieJarLike | undefined;
  #path: string | undefined;

  constructor(defaults: AxiosDefaults, on: boolean) {
    this.#defaults = defaults;
    this.#isOnByDefault = this.#isOn = on;
    const { cookieFile } = defaults as RezoDefaultOptions;
    if (cookieFile == null) return;
    // It is removed from the defaults, so that `attach` can refuse it on any request.
    delete (defaults as RezoDefaultOptions).cookieFile;
    if (defaults.jar === false) throw badOption('jar', 'true or a jar when there is a cookieFile', false);
    this.#keepIn(toPath('cookieFile', cookieFile));
  }

  /** Returns the user's jar unchanged, or the first of several, or else the client's own. */
  get jar(): CookieJar {
    return (this.#jars()[0] ?? this.#ownJar()) as CookieJar;
  }

  set jar(jar: CookieJarLike) {
    if (this.#path) Autosave.start(policyForFile(checkJar(jar)), this.#path);
    this.#own = checkJar(jar);
    this.#isOn = true;
    delete this.#defaults.jar;
  }

  /** The jar of a client made by `extend()`, which shares this one's cookies, or by `create()`. */
  child(defaults: AxiosDefaults, given: RezoDefaultOptions | undefined, isExtended: boolean): ClientJar {
    // With the parent's jar, the child's file and the parent's would fill with each other's cookies.
    if (given?.cookieFile != null && given.jar == null && (this.#path || defaults.jar === false))
      delete defaults.jar;
    const child = new ClientJar(defaults, this.#isOnByDefault);
    if (child.#path) return child;
    // A jar that is off is not shared, or two children that each turned it on would see each other's cookies.
    if (isExtended && (this.#defaults.jar ?? this.#isOn) === true && !isObject(given?.jar)) {
      child.#own = this.#ownJar();
      child.#isOn = true;
    }
    // A child that was given a jar has cookies of its own, which do not belong in this file.
    if (this.#path && (given?.jar ?? true) === true) child.#keepIn(this.#path);
    return child;
  }

  attach(config: RequestConfig): void {
    if ((config as RezoDefaultOptions).cookieFile != null) {
      const where = 'on a request, or in the defaults of an existing client';
      throw suggest(
        notSupported('cookieFile', where, config),
        'Give it to new Rezo(), create() or extend().',
      );
    }
    // The program may have put another jar in the defaults.
    if (this.#path) this.#autosave();
    const choice = config.jar ?? this.#isOn;
    const isOff = choice === false || isPluginAgent(config.httpAgent) || isPluginAgent(config.httpsAgent);
    const jar = isOff ? [] : choice === true ? this.#ownJar() : choice;
    if (config.cookies != null || Array.isArray(choice))
      ensureContext(config).cookies = new CallCookies([jar].flat().map(accessTo), config.cookies);
    else if (!isOff) ensureContext(config).cookies = accessTo(jar);
    if (hasCookieFiles())
      settleAfterSaving(config, autosavesOf([jar].flat().map(({ store }: AnyJar) => store)));
  }

  setCookies(cookies: CookieInput, url?: string | URL): void | Promise<void> {
    const from = url === undefined ? url : this.#resolve(url);
    const stored = inTurn(
      this.#jars(),
      (jar) => policyFor(jar)?.setAll(cookies, from) ?? setEach(jar, cookies, from),
    );
    this.#isOn = true;
    return after(stored, () => this.#whenSaved()) as void | Promise<void>;
  }

  getCookies(url?: string | URL): Cookies {
    const target = url === undefined ? url : this.#resolve(url);
    return collect(this.#jars().flatMap((jar) => cookiesIn(jar, target)));
  }

  clearCookies(): void | Promise<void> {
    const cleared = inTurn(this.#jars(), (jar) => {
      const policy = policyFor(jar);
      if (policy) return policy.removeWhere(() => true);
      if (!jar.removeAllCookies) throw notSupported('clearCookies()', 'by a jar without removeAllCookies');
      return jar.removeAllCookies();
    });
    return after(cleared, () => this.#whenSaved()) as void | Promise<void>;
  }

  async saveCookies(path?: string | URL): Promise<void> {
    if (path !== undefined) return saveJar(policyForFile(this.jar), path);
    const files = this.#path ? [this.#autosave()] : autosavesOf([this.jar.store]);
    if (files.length === 0)
      throw badOption("saveCookies()'s path", 'given when the client has no cookieFile', path);
    await Promise.all(files.map((file) => file.save()));
  }

  #keepIn(path: string): void {
    this.#path = path;
    this.#isOn = true;
    this.#autosave();
  }

  #autosave(): Autosave {
    return Autosave.start(policyForFile(this.jar), this.#path!);
  }

  #whenSaved(): Promise<void> | undefined {
    if (this.#path) this.#autosave();
    return whenSaved(this.#jars().map((jar) => jar.store));
  }

  #ownJar(): CookieJarLike {
    if (this.#own) return this.#own;
    const jar = new CookieJar();
    // Cookies that the program adds are meant to be sent. Those from a request with `jar: true` are not.
    policyOf(jar)!.onAdded = () => void (this.#isOn = true);
    return (this.#own = jar);
  }

  #resolve(url: string | URL): URL {
    return toUrl(URL.canParse(url) ? url : buildFullPath(this.#defaults.baseURL, url));
  }

  #jars(): AnyJar[] {
    const { jar } = this.#defaults;
    return isObject(jar) ? [jar].flat().map(checkJar) : [this.#ownJar()];
  }
}

/** axios-cookiejar-support reads `config.jar` too, and its agents then handle all cookies. */
function isPluginAgent(agent: unknown): boolean {
  return (
    isObject(agent) &&
    Object.getOwnPropertySymbols(agent).some((symbol) => symbol.description === PLUGIN_AGENT)
  );
}

/** A tough-cookie jar is reached through its store. */
function policyFor(jar: AnyJar): JarPolicy | undefined {
  return policyOf(jar) ?? (jar.store?.findCookies ? new JarPolicy({ store: jar.store }, false) : undefined);
}

function policyForFile(jar: AnyJar): JarPolicy {
  const policy = policyFor(jar);
  if (!policy) throw notSupported('A cookie file', 'with a jar that cannot list its cookies');
  return policy;
}

function setEach(jar: AnyJar, input: CookieInput, url: URL | undefined): Awaitable<unknown> {
  const parsed = new CookieJar();
  parsed.setCookies(input, url);
  return inTurn([...parsed], (cookie) => {
    const host = cookie.domain!.includes(':') ? `[${cookie.domain}]` : cookie.domain;
    return jar.setCookie(String(cookie), `https://${host}/`, { ignoreError: false });
  });
}

function cookiesIn(jar: AnyJar, url: URL | undefined): Cookie[] {
  const policy = policyFor(jar);
  if (policy) {
    if (!policy.store.synchronous) throw needsAwait('getCookies');
    return (url ? policy.lookUp(url, url.pathname) : policy.live()) as Cookie[];
  }
  if (!url) throw notSupported('getCookies() without a URL', 'by a jar that cannot list its cookies');
  const header = jar.getCookieString(url.href);
  if (isPending(header)) {
    // Only the error below is reported, even if this lookup fails.
    header.then(undefined, () => {});
    throw needsAwait('getCookieString');
  }
  const parsed = new CookieJar();
  parsed.setCookies(header ?? '', url);
  return [...parsed];
}
