import {
  type AxiosDefaults,
  badOption,
  buildFullPath,
  type ClientSetup,
  credentialsOf,
  flattenHeaders,
  notSupported,
  ownSecrets,
  type RequestConfig,
  type RezoDefaultOptions,
  secretHeaders,
  suggest,
} from '../../core/index';
import { after, type Awaitable, inTurn, isPending } from '../../runtime/awaitable';
import { isObject, listOf } from '../../runtime/kinds';
import { loadToughCookie } from '../../runtime/tough-cookie';
import { CallCookies } from './call-cookies';
import { toPath } from './file/disk';
import {
  Autosave,
  autosavesOf,
  hasCookieFiles,
  saveJar,
  settlingAfterSaving,
  whenSaved,
} from './file/saving';
import { accessTo, type AnyJar, checkJar } from './foreign';
import { collect } from './formats/collection';
import { CookieJar, needsAwait, policyOf, toUrl } from './jar';
import type { Cookie, CookieContext, CookieInput, CookieJarLike, Cookies } from './rules/types';
import { JarPolicy } from './store/policy';
import { UserJars } from './users/jars';

const PLUGIN_AGENT = 'AGENT_CREATED_BY_AXIOS_COOKIEJAR_SUPPORT';

/** Which jar one client has, and whether its requests use it. A jar named in `defaults` comes first. */
export class ClientJar {
  readonly #defaults: AxiosDefaults;
  /** True for `new Rezo()` and its children, but not the default import, which a server's users share. */
  readonly #isOnByDefault: boolean;
  #isOn: boolean;
  readonly #hasSigner: boolean;
  #own: CookieJarLike | undefined;
  /** Set while `#own` is a jar that we made. One that the program gave is used as it is, for all users. */
  #users: UserJars | undefined;
  #path: string | undefined;

  constructor({ defaults, signer }: ClientSetup<ClientJar>, on: boolean) {
    this.#hasSigner = signer !== undefined;
    this.#defaults = defaults;
    this.#isOnByDefault = this.#isOn = on;
    const { cookieFile } = defaults as RezoDefaultOptions;
    // The parser must be here before a server sends a cookie. By then, no file descriptor may be free.
    if ((defaults.jar ?? on) || cookieFile != null) loadToughCookie();
    if (cookieFile == null) return;
    // It is removed from the defaults, so that `forCall` can refuse it on any request.
    delete (defaults as RezoDefaultOptions).cookieFile;
    if (defaults.jar === false) throw badOption('jar', 'true or a jar when there is a cookieFile', false);
    this.#keepIn(toPath('cookieFile', cookieFile));
  }

  /** Returns the user's jar unchanged, or the first of several, or else the client's own. */
  get jar(): CookieJar {
    return (this.#jars()[0] ?? this.#ownJar()) as CookieJar;
  }

  set jar(jar: CookieJarLike) {
    if (this.#path) this.#autosave(checkJar(jar));
    this.#own = checkJar(jar);
    this.#users = undefined;
    this.#isOn = true;
    delete this.#defaults.jar;
  }

  /** The jar of a client made by `extend()`, which shares this one's cookies, or by `create()`. */
  child(client: ClientSetup<ClientJar>): ClientJar {
    const { defaults, given, origin } = client;
    // With the parent's jar, the child's file and the parent's would fill with each other's cookies.
    if (given.cookieFile != null && given.jar == null && (this.#path || defaults.jar === false))
      delete defaults.jar;
    const child = new ClientJar(client, this.#isOnByDefault);
    if (child.#path) return child;
    // A jar that is off is not shared, or two children that each turned it on would see each other's cookies.
    if (origin === 'extend' && (this.#defaults.jar ?? this.#isOn) === true && !isObject(given.jar)) {
      const own = this.#ownJar();
      if (this.#users && !this.#path && hasOwnCredentials(client)) {
        child.#ownJar();
        this.#users.copyTo(child.#users!);
      } else [child.#own, child.#users] = [own, this.#users];
      child.#isOn = true;
    }
    // A child that was given a jar has cookies of its own, which do not belong in this file.
    if (this.#path && (given.jar ?? true) === true) child.#keepIn(this.#path);
    return child;
  }

  concerns(config: RequestConfig): unknown {
    return (
      (config.jar ?? this.#isOn) !== false ||
      (config.cookies ?? (config as RezoDefaultOptions).cookieFile) != null
    );
  }

  /** The cookies of one call, if it has any. */
  forCall(config: RequestConfig): CookieContext | undefined {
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
    // A request can turn on the jar of a client that had none.
    if (!isOff) loadToughCookie();
    const jar = isOff ? [] : choice === true ? this.#ownJar() : choice;
    const isSingle = config.cookies == null && !Array.isArray(choice);
    if (isSingle && isOff) return undefined;
    const cookies = isSingle
      ? this.#accessTo(jar, choice)
      : new CallCookies(
          [jar].flat().map((each) => this.#accessTo(each, choice)),
          config.cookies,
        );
    if (!hasCookieFiles()) return cookies;
    return settlingAfterSaving(cookies, autosavesOf(listOf(jar).map(({ store }: AnyJar) => store)));
  }

  setCookies(cookies: CookieInput, url?: string | URL): void | Promise<void> {
    const from = url === undefined ? url : this.#resolve(url);
    // Every jar checks every cookie before the first is stored.
    const writes = inTurn(
      this.#jars(),
      (jar) => policyFor(jar)?.checkAll(cookies, from) ?? checkEach(jar, cookies, from),
    );
    const stored = after(writes, (all) => {
      this.#isOn = true;
      return inTurn(all, (write) => write());
    });
    return after(stored, () => this.#whenSaved()) as void | Promise<void>;
  }

  getCookies(url?: string | URL): Cookies {
    const target = url === undefined ? url : this.#resolve(url);
    return collect(this.#jars().flatMap((jar) => cookiesIn(jar, target)));
  }

  clearCookies(): void | Promise<void> {
    const jars = this.#jars();
    if (jars.some((jar) => !policyFor(jar) && !jar.removeAllCookies))
      throw notSupported('clearCookies()', 'by a jar without removeAllCookies');
    const cleared = inTurn(jars, (jar) => policyFor(jar)?.removeWhere(() => true) ?? jar.removeAllCookies!());
    return after(cleared, () => this.#whenSaved()) as void | Promise<void>;
  }

  async saveCookies(path?: string | URL): Promise<void> {
    if (path !== undefined) return saveJar(policyForFile(this.jar), path);
    const files = this.#path ? [this.#autosave()] : autosavesOf([this.jar.store]);
    if (files.length === 0)
      throw badOption("saveCookies()'s path", 'given when the client has no cookieFile', path);
    await Promise.all(files.map((file) => file.save()));
  }

  /** The files of this client's children are among the others. Only a failure of its own rejects. */
  async flush(): Promise<void> {
    if (hasCookieFiles()) await Autosave.settled().then(() => this.#whenSaved());
  }

  #keepIn(path: string): void {
    this.#path = path;
    this.#isOn = true;
    this.#autosave();
  }

  #autosave(jar: AnyJar = this.jar): Autosave {
    const policy = policyForFile(jar);
    return Autosave.start(policy, this.#path!, policyOf(jar) ? undefined : jar);
  }

  #whenSaved(): Promise<void> | undefined {
    if (this.#path) this.#autosave();
    return whenSaved(this.#jars().map((jar) => jar.store));
  }

  #accessTo(jar: unknown, choice: unknown): CookieContext {
    return (choice === true && !this.#path && this.#users) || accessTo(jar);
  }

  #ownJar(): CookieJarLike {
    if (this.#own) return this.#own;
    const jar = new CookieJar();
    this.#users = new UserJars(policyOf(jar)!, this.#defaults, this.#hasSigner);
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

function hasOwnCredentials({ defaults, given, signer }: ClientSetup<ClientJar>): boolean {
  if (given.bearer || given.cookies || signer === 'own') return true;
  const names = defaults as unknown as RequestConfig;
  const buckets = ['common', ...Object.keys(given.headers ?? {})];
  return (
    credentialsOf(given, ownSecrets(names)).length > 0 ||
    buckets.some(
      (bucket) => secretHeaders(flattenHeaders(undefined, given.headers, bucket), names).length > 0,
    )
  );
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

/** As `JarPolicy.checkAll`, for a jar whose store we cannot reach. */
function checkEach(jar: AnyJar, input: CookieInput, url: URL | undefined): () => Awaitable<unknown> {
  const parsed = new CookieJar();
  parsed.setCookies(input, url);
  return () =>
    inTurn([...parsed], (cookie) => {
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
