import { notSupported, suggest } from '../../../core/errors/failures';
import { lazy } from '../../../runtime/lazy';
import type { Cookie, CookieStore } from '../rules/types';
import type { JarPolicy } from '../store/policy';
import type { JarFile } from './jar-file';

const loadCookieFiles = lazy<typeof import('./jar-file')>(() => require('./jar-file'));

const loadCookieLock = lazy<typeof import('./lock')>(() => require('./lock'));

/** Every change goes through one of these, whichever jar, client or plugin makes it. */
const STORE_CHANGES = ['putCookie', 'updateCookie', 'removeCookie', 'removeCookies', 'removeAllCookies'];

const byStore = new WeakMap<object, Autosave[]>();
const unsaved = new Set<Autosave>();
let isInUse = false;

export function hasCookieFiles(): boolean {
  return isInUse;
}

/** The cookie files that follow a store. */
export function autosavesOf(store: CookieStore | undefined): Autosave[] | undefined {
  return store && byStore.get(store);
}

/** Keeps a `cookieFile` up to date with a jar. */
export class Autosave {
  readonly #file: JarFile;
  /** The save that has not yet looked at the jar, which every new change can still join. */
  #next: Promise<void> | undefined;
  #running: Promise<void> | undefined;
  #isAdopting = false;
  #isDemanded = false;
  #watchers = 0;
  #hasFailed = false;

  /** Loads the file into the jar, unless the two are already joined. */
  static start(policy: JarPolicy, path: string): Autosave {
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
    if (!isInUse) process.on('exit', Autosave.#saveAllNow);
    isInUse = true;
    return autosave;
  }

  private constructor(policy: JarPolicy, path: string) {
    this.#file = new (loadCookieFiles().JarFile)(policy, path);
    this.#file.open();
    watch(policy.store, (cookie) => this.#onChange(cookie));
    if (this.#file.hasChanges()) this.#onChange();
  }

  get path(): string {
    return this.#file.path;
  }

  /** Promises a call of the result, which resolves once the changes so far are on disk and reports a failure. */
  expect(): () => Promise<void> {
    this.#watchers++;
    return async () => {
      try {
        await (this.#next ?? this.#running ?? (unsaved.has(this) && this.#schedule()));
      } finally {
        this.#watchers--;
      }
    };
  }

  /** Meets the file even if the jar is unchanged, so that it exists and the jar has the other writers' changes. */
  save(): Promise<void> {
    this.#isDemanded = true;
    this.#schedule();
    return this.expect()();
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
      .then(() => new Promise((resolve) => setImmediate(resolve)))
      .then(() => {
        this.#running = saving;
        this.#next = undefined;
        return this.#run();
      });
    // Whoever waits for it hears of a failure, and otherwise `#run` has given a warning.
    saving.catch(() => {});
    return (this.#next = saving);
  }

  async #run(): Promise<void> {
    const isDemanded = this.#isDemanded;
    this.#isDemanded = false;
    try {
      if (isDemanded || this.#file.hasChanges()) await this.#file.exchange((adopt) => this.#unwatched(adopt));
      this.#hasFailed = false;
      if (!this.#next) unsaved.delete(this);
    } catch (error) {
      if (this.#watchers === 0 && !this.#hasFailed) process.emitWarning(error as Error);
      this.#hasFailed = true;
      throw error;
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
    loadCookieLock().Lock.abandonAll();
    for (const autosave of unsaved) {
      try {
        if (autosave.#file.hasChanges()) autosave.#file.saveNow();
      } catch (error) {
        // `emitWarning` would wait for a tick that never comes.
        if (!autosave.#hasFailed) process.emit('warning', error as Error);
      }
    }
  }
}

/** Tells of each change to a synchronous store, with the cookie if one was stored. */
function watch(store: CookieStore, onChange: (stored?: Cookie) => void): void {
  for (const name of STORE_CHANGES) {
    const original: unknown = Reflect.get(store, name);
    if (typeof original !== 'function') continue;
    const value = (...parameters: unknown[]): unknown => {
      const result: unknown = original.apply(store, parameters);
      onChange(parameters.findLast((parameter) => typeof parameter === 'object') as Cookie | undefined);
      return result;
    };
    Object.defineProperty(store, name, { value, writable: true, configurable: true });
  }
}

/** A promise for the arrival on disk of the changes so far, if the stores have cookie files. */
export function whenSaved(stores: (CookieStore | undefined)[]): Promise<void> | undefined {
  const files = stores.flatMap((store) => autosavesOf(store) ?? []);
  return files.length > 0 ? Promise.all(files.map((file) => file.expect()())).then(() => {}) : undefined;
}
