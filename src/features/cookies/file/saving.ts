import {
  type AxiosResponse,
  badOption,
  causedBy,
  finallyWithResponse,
  isFunction,
  notSupported,
  type RequestConfig,
  RezoError,
  suggest,
} from '../../../core/index';
import { after, isPending } from '../../../runtime/awaitable';
import { BoundedMap } from '../../../runtime/bounded-map';
import { quietly } from '../../../runtime/files/processes';
import { isPlainObject } from '../../../runtime/kinds';
import { lazy } from '../../../runtime/lazy';
import { nextTurn } from '../../../runtime/turns';
import type { Cookie, CookieContext, CookieStore, SaveCookiesOptions } from '../rules/types';
import type { JarPolicy } from '../store/policy';
import { areSavesDeferred, beforeChange, deferringSaves } from '../store/store';
import { toPath } from './disk';
import type { JarFile } from './jar-file';
import { define } from '../../../runtime/properties';

const loadCookieFiles = lazy<typeof import('./jar-file')>(() => require('./jar-file'));
const loadCookieLock = lazy<typeof import('./lock')>(() => require('./lock'));

/** Every change goes through one of these, whichever jar, client or plugin makes it. */
const STORE_CHANGES = ['putCookie', 'updateCookie', 'removeCookie', 'removeCookies', 'removeAllCookies'];
/** The methods of a tough-cookie jar that change its store. */
const JAR_CHANGES = ['setCookie', 'setCookieSync', 'removeAllCookies', 'removeAllCookiesSync'];

const byStore = new WeakMap<object, Autosave[]>();
const unsaved = new Set<Autosave>();
let isInUse = false;

export function hasCookieFiles(): boolean {
  return isInUse;
}

/** The cookie files that are kept up to date with these stores. */
export function autosavesOf(stores: (CookieStore | undefined)[]): Autosave[] {
  return stores.flatMap((store) => (store && byStore.get(store)) ?? []);
}

/** Keeps a `cookieFile` up to date with a jar. */
export class Autosave {
  readonly #file: JarFile;
  /** The scheduled save. It has not read the jar yet, so it will include any new change. */
  #next: Promise<void> | undefined;
  #running: Promise<void> | undefined;
  #isAdopting = false;
  #isDemanded = false;

  /** Loads the file into the jar and starts saving, unless that has been done for this store and path. */
  static start(policy: JarPolicy, path: string, foreignJar?: object): Autosave {
    const { store } = policy;
    const others = byStore.get(store) ?? [];
    const existing = others.find((other) => other.path === path);
    if (existing) return existing;
    if (!store.synchronous) {
      const error = notSupported('cookieFile', 'with an asynchronous cookie store');
      throw suggest(error, 'Await jar.load(path) and jar.save(path) instead.');
    }
    const autosave = new Autosave(policy, path);
    byStore.set(store, [...others, autosave]);
    watch(store, STORE_CHANGES, store, (cookie) => autosave.#onChange(cookie));
    beforeChange.set(store, catchUp.bind(undefined, store));
    if (foreignJar && others.length === 0) watch(foreignJar, JAR_CHANGES, store);
    if (!isInUse) process.on('exit', Autosave.#saveAllNow);
    isInUse = true;
    // The jar may have come with cookies.
    unsaved.add(autosave);
    autosave.saveNow();
    return autosave;
  }

  /** Resolves when the saves that are due, of any file, have ended. */
  static settled(): Promise<unknown> {
    return Promise.allSettled([...unsaved].map((each) => each.#next ?? each.#running));
  }

  private constructor(policy: JarPolicy, path: string) {
    this.#file = new (loadCookieFiles().JarFile)(policy, path);
    this.#file.open();
  }

  get path(): string {
    return this.#file.path;
  }

  /** Waits for the changes so far to be saved, or rejects. */
  async saved(): Promise<void> {
    await (this.#next ?? this.#running ?? (unsaved.has(this) && this.#schedule()));
  }

  catchUp(): void {
    // A file that has gone bad is reported by the save.
    if (!this.#isAdopting) quietly(() => this.#file.catchUp((adopt) => this.#unwatched(adopt)));
  }

  saveNow(): void {
    if (!unsaved.has(this) || this.#isAdopting) return;
    // A save in progress may be about to write what the jar has since taken back.
    if (this.#running || this.#file.hasChanges()) this.#file.exchangeNow((adopt) => this.#unwatched(adopt));
    if (!this.#next && !this.#running) unsaved.delete(this);
  }

  /** Saves even if the jar is unchanged, so that the file exists and the jar gets other writers' changes. */
  save(): Promise<void> {
    this.#isDemanded = true;
    return this.#schedule();
  }

  #onChange(cookie?: Cookie): void {
    if (this.#isAdopting || (cookie && !unsaved.has(this) && this.#file.isSaved(cookie))) return;
    unsaved.add(this);
    this.#schedule();
  }

  #schedule(): Promise<void> {
    if (this.#next) return this.#next;
    const saving: Promise<void> = Promise.allSettled([this.#running])
      // The responses that arrive in one turn of the event loop share a write.
      .then(nextTurn)
      .then(() => {
        this.#running = saving;
        this.#next = undefined;
        return this.#run();
      });
    // A failure goes to whoever waits for the save. The changes stay for the next one.
    saving.catch(() => {});
    return (this.#next = saving);
  }

  async #run(): Promise<void> {
    const isDemanded = this.#isDemanded;
    this.#isDemanded = false;
    try {
      if (isDemanded || this.#file.hasChanges()) await this.#file.exchange((adopt) => this.#unwatched(adopt));
      if (!this.#next) unsaved.delete(this);
    } finally {
      this.#running = undefined;
    }
  }

  #unwatched(change: () => void): void {
    this.#isAdopting = true;
    try {
      change();
    } finally {
      this.#isAdopting = false;
    }
  }

  /** `process.exit()` and an uncaught error leave no time for a save in the background. */
  static #saveAllNow(): void {
    loadCookieLock().Lock.abandon();
    for (const autosave of unsaved) {
      try {
        autosave.saveNow();
      } catch (error) {
        // `emitWarning` would wait for a tick that never comes.
        process.emit('warning', error as Error);
      }
    }
  }
}

/**
 * Makes these methods save `store` before they return, or before their promise resolves. `onChange` hears of
 * each call, with the cookie if one was stored.
 */
function watch(
  owner: object,
  names: string[],
  store: CookieStore,
  onChange?: (stored?: Cookie) => void,
): void {
  for (const name of names) {
    const original: unknown = Reflect.get(owner, name);
    if (typeof original !== 'function') continue;
    const value = (...parameters: unknown[]): unknown => {
      if (owner !== store) catchUp(store);
      const result: unknown = deferringSaves(() => original.apply(owner, parameters));
      onChange?.(parameters.findLast((parameter) => typeof parameter === 'object') as Cookie | undefined);
      if (areSavesDeferred()) return result;
      // Given a callback, tough-cookie has called it by now, and returns a promise that nobody awaits.
      if (isPending(result) && !parameters.some(isFunction))
        return result.then((answer) => after(whenSaved([store]), () => answer));
      saveNow(store);
      return result;
    };
    define(owner, name, { value, writable: true, configurable: true });
  }
}

/**
 * A change starts from the file as it is now. Otherwise a logout would miss a cookie that another writer has saved,
 * and a cookie that it has replaced would look unchanged when set again.
 */
function catchUp(store: CookieStore): void {
  for (const file of byStore.get(store) ?? []) file.catchUp();
}

/** Returns once the changes so far are on disk. */
export function saveNow(store: CookieStore): void {
  for (const file of byStore.get(store) ?? []) file.saveNow();
}

/** Resolves once the changes so far are on disk. Returns `undefined` if the stores have no cookie files. */
export function whenSaved(stores: (CookieStore | undefined)[]): Promise<void> | undefined {
  const files = autosavesOf(stores);
  return files.length > 0 ? Promise.all(files.map((file) => file.saved())).then(() => {}) : undefined;
}

/**
 * Delays the outcome of one call until the cookies it received are in `files`. The wait is outside the other
 * layers, so a slow disk causes no timeout, and a failed save causes no retry.
 */
export function settlingAfterSaving(jars: CookieContext, files: Autosave[]): CookieContext {
  if (files.length === 0) return jars;
  let hasWritten = false;

  async function finish(config: RequestConfig, response: AxiosResponse | undefined): Promise<void> {
    try {
      if (hasWritten) await Promise.all(files.map((file) => file.saved()));
    } catch (caught) {
      // Many calls may share one failed save, and each has its own response.
      const { message, code, cause, suggestion } = caught as RezoError;
      const error = new RezoError(message, code, config, response?.request, response);
      error.isRetryable = false;
      throw causedBy(suggestion ? suggest(error, suggestion) : error, cause);
    }
  }

  return {
    read: (...call) => jars.read(...call),
    write: (...call) => {
      hasWritten = true;
      return jars.write(...call);
    },
    settle: (outcome, config, received) =>
      finallyWithResponse(
        () => jars.settle?.(outcome, config, received) ?? outcome,
        (response) => finish(config, response),
      ),
  };
}

// `jar.load()` and `jar.save()` touch a file only when they are called.

/** A jar that saves each time under a new name must not remember them all. */
const FILES_REMEMBERED = 16;

const filesByStore = new WeakMap<CookieStore, Map<string, JarFile>>();

function fileFor(policy: JarPolicy, path: string): JarFile {
  const files = filesByStore.get(policy.store) ?? new BoundedMap<string, JarFile>(FILES_REMEMBERED);
  const file = files.get(path) ?? new (loadCookieFiles().JarFile)(policy, path);
  filesByStore.set(policy.store, files.set(path, file));
  return file;
}

export async function loadJar(policy: JarPolicy, path: unknown): Promise<void> {
  await fileFor(policy, toPath('The file to load', path)).load();
  policy.onAdded?.();
  await whenSaved([policy.store]);
}

export function saveJar(policy: JarPolicy, given: unknown, options: SaveCookiesOptions = {}): Promise<void> {
  const path = toPath('The file to save', given);
  if (!isPlainObject(options as unknown)) throw badOption("save()'s options", '{ session }', options);
  const { session = true } = options;
  if (typeof session !== 'boolean') throw badOption('session', 'a boolean', session);
  const autosave = autosavesOf([policy.store]).find((file) => file.path === path);
  if (!autosave) return fileFor(policy, path).save(session);
  if (!session)
    throw badOption('session', "true for the jar's cookieFile, which keeps every cookie", session);
  return autosave.save();
}
