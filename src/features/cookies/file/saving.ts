import {
  type AxiosResponse,
  badOption,
  causedBy,
  finallyWithResponse,
  notSupported,
  type RequestConfig,
  RezoError,
  suggest,
} from '../../../core/index';
import { BoundedMap } from '../../../runtime/bounded-map';
import { isPlainObject } from '../../../runtime/kinds';
import { lazy } from '../../../runtime/lazy';
import { nextTurn } from '../../../runtime/turns';
import type { Cookie, CookieContext, CookieStore, SaveCookiesOptions } from '../rules/types';
import type { JarPolicy } from '../store/policy';
import { toPath } from './disk';
import type { JarFile } from './jar-file';
import { define } from '../../../runtime/properties';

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
  #watchers = 0;
  #hasFailed = false;

  /** Loads the file into the jar and starts saving, unless that has been done for this store and path. */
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

  /** Resolves when the saves that are due, of any file, have ended. */
  static settled(): Promise<unknown> {
    return Promise.allSettled([...unsaved].map((each) => each.#next ?? each.#running));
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

  /** Returns a function that the caller must call. It waits for the changes so far to be saved, or rejects. */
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

  /** Saves even if the jar is unchanged, so that the file exists and the jar gets other writers' changes. */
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
      .then(nextTurn)
      .then(() => {
        this.#running = saving;
        this.#next = undefined;
        return this.#run();
      });
    // A failure goes to whoever waits for the save. If nobody waits, `#run` emits a warning.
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

/** Calls `onChange` after each change to a synchronous store, with the cookie if one was stored. */
function watch(store: CookieStore, onChange: (stored?: Cookie) => void): void {
  for (const name of STORE_CHANGES) {
    const original: unknown = Reflect.get(store, name);
    if (typeof original !== 'function') continue;
    const value = (...parameters: unknown[]): unknown => {
      const result: unknown = original.apply(store, parameters);
      onChange(parameters.findLast((parameter) => typeof parameter === 'object') as Cookie | undefined);
      return result;
    };
    define(store, name, { value, writable: true, configurable: true });
  }
}

/** Resolves once the changes so far are on disk. Returns `undefined` if the stores have no cookie files. */
export function whenSaved(stores: (CookieStore | undefined)[]): Promise<void> | undefined {
  const files = autosavesOf(stores);
  return files.length > 0 ? Promise.all(files.map((file) => file.expect()())).then(() => {}) : undefined;
}

/**
 * Delays the outcome of one call until the cookies it received are in `files`. The wait is outside the other
 * layers, so a slow disk causes no timeout, and a failed save causes no retry.
 */
export function settlingAfterSaving(jars: CookieContext, files: Autosave[]): CookieContext {
  if (files.length === 0) return jars;
  let saves: (() => Promise<void>)[] | undefined;

  async function finish(config: RequestConfig, response: AxiosResponse | undefined): Promise<void> {
    try {
      if (saves) await Promise.all(saves.map((saved) => saved()));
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
      saves ??= files.map((file) => file.expect());
      return jars.write(...call);
    },
    settle: (outcome, config) =>
      finallyWithResponse(
        () => outcome,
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
