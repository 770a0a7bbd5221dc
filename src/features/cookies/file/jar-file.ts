import { after, type Awaitable, inTurn } from '../../../runtime/awaitable';
import { BoundedMap } from '../../../runtime/bounded-map';
import { remembered } from '../formats/remembered';
import { expiryOf, fingerprintOf, idOf } from '../rules/matching';
import type { Cookie } from '../rules/types';
import type { JarPolicy } from '../store/policy';
import { byId, type Contents, type CookieMap, nextContents, parse } from './contents';
import { fileError, readBytes } from './disk';
import { type Revision, rewrite, rewriteNow, versionOf } from './rewrite';

/** The jar's own changes by cookie id. `undefined` means a removal. */
type Changes = Map<string, Cookie | undefined>;

/** A cookie as it was last saved. It is a copy, because a store may change the cookie in place. */
interface SavedState {
  state: string;
  expiry: number;
}

const MOST_REASONS_IN_A_WARNING = 5;
/** A program may make a client for each job, all on one file. */
const warned = new BoundedMap<string, true>(100);

const savedStateOf = remembered<SavedState>((cookie) => ({
  state: fingerprintOf(cookie),
  expiry: expiryOf(cookie),
}));

/**
 * Synchronises one jar with one file. It remembers the state of both at the last load or save, so it can tell
 * the jar's changes from other writers'. A save applies only the jar's changes to the file's current contents.
 */
export class JarFile {
  readonly path: string;
  readonly #policy: JarPolicy;
  readonly #saved = new Map<string, SavedState>();
  #last: Contents | undefined;
  /** That of the file when `catchUp` last read it. */
  #version: string | undefined;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(policy: JarPolicy, path: string) {
    this.#policy = policy;
    this.path = path;
  }

  /** Adds the file's cookies to the jar, replacing any with the same id. */
  async load(): Promise<void> {
    await this.#turn;
    const contents = this.#read();
    if (!contents.bytes) {
      const missing = Object.assign(new Error('there is no such file'), { code: 'ENOENT' });
      throw fileError('read', this.path, missing);
    }
    await this.#admit(contents, new Map());
  }

  /** As `load`, but a missing file is empty, and the cookies that the jar already has count as its changes. */
  open(): void {
    this.#admit(this.#read(), byId(this.#live()));
  }

  /** Does not change the jar. A file that the jar has never loaded or saved is replaced, not merged. */
  save(session: boolean): Promise<void> {
    return this.#inTurn(async () => {
      const live = await this.#policy.live();
      const cookies = byId(live.filter((cookie) => session || expiryOf(cookie) !== Infinity));
      const changes = this.#changesIn(cookies);
      let next: Contents;
      const revise: Revision['revise'] = (bytes) => {
        const present = this.#parse(bytes);
        const merged = this.#last && bytes ? this.#merge(present, changes) : cookies;
        for (const [id, cookie] of merged) if (!session && expiryOf(cookie) === Infinity) merged.delete(id);
        return (next = nextContents(present, merged, this.path)).bytes!;
      };
      await rewrite(this.path, { revise, settle: () => this.#settle(changes, next) });
    });
  }

  /** Saves the jar's changes, and takes in other writers' inside `adopting`. Needs a synchronous store. */
  exchange(adopting: (adopt: () => void) => void): Promise<void> {
    return this.#inTurn(() => rewrite(this.path, this.#plan(adopting)));
  }

  exchangeNow(adopting: (adopt: () => void) => void): void {
    rewriteNow(this.path, this.#plan(adopting));
  }

  /** Takes in other writers' changes inside `adopting`, and writes nothing. */
  catchUp(adopting: (adopt: () => void) => void): void {
    const version = versionOf(this.path);
    if (version === this.#version) return;
    this.#version = version;
    const present = this.#parse(readBytes(this.path));
    if (present.bytes && present !== this.#last)
      adopting(() => this.#adopt(present, this.#changesIn(byId(this.#live()))));
  }

  hasChanges(): boolean {
    return this.#changesIn(byId(this.#live())).size > 0;
  }

  isSaved(cookie: Cookie, id: string = idOf(cookie)): boolean {
    return this.#saved.get(id)?.state === savedStateOf(cookie).state;
  }

  #plan(adopting: (adopt: () => void) => void): Revision {
    let changes: Changes;
    let next: Contents;
    const revise: Revision['revise'] = (bytes) => {
      const present = this.#parse(bytes);
      const cookies = byId(this.#live());
      changes = this.#changesIn(cookies);
      // If the file was deleted, the jar keeps its cookies.
      if (bytes && present !== this.#last) adopting(() => this.#adopt(present, changes));
      return (next = nextContents(present, bytes ? this.#merge(present, changes) : cookies, this.path))
        .bytes!;
    };
    return { revise, settle: () => this.#settle(changes, next) };
  }

  #changesIn(cookies: CookieMap): Changes {
    const changes: Changes = new Map();
    const now = this.#policy.now();
    for (const [id, cookie] of cookies) if (!this.isSaved(cookie, id)) changes.set(id, cookie);
    for (const [id, { expiry }] of this.#saved) {
      // An expiry is not a removal, because another writer may have renewed the cookie.
      if (expiry <= now) this.#saved.delete(id);
      else if (!cookies.has(id)) changes.set(id, undefined);
    }
    return changes;
  }

  #merge(present: Contents, changes: Changes): CookieMap {
    const now = this.#policy.now();
    const merged = new Map(present.cookies);
    for (const [id, cookie] of changes) merged.set(id, cookie!);
    for (const [id, cookie] of merged) if (!cookie || expiryOf(cookie) <= now) merged.delete(id);
    return merged;
  }

  #settle(changes: Changes, written: Contents): void {
    for (const [id, cookie] of changes) {
      if (cookie) this.#saved.set(id, savedStateOf(cookie));
      else this.#saved.delete(id);
    }
    this.#last = written;
  }

  /** Applies other writers' changes to the jar. If both changed a cookie, the jar's change wins. */
  #adopt(present: Contents, own: Changes): void {
    // Parse the old bytes again, so that a field that the format omits, such as SameSite, does not look changed.
    const before = parse(this.#last?.bytes, this.path, this.#policy.rules);
    const isTheirs = (id: string): boolean => !own.has(id);
    this.#policy.removeWhere((cookie) => {
      const id = idOf(cookie);
      return isTheirs(id) && before.cookies.has(id) && !present.cookies.has(id);
    });
    for (const [id, cookie] of present.cookies) {
      const old = before.cookies.get(id);
      if (isTheirs(id) && (!old || fingerprintOf(old) !== fingerprintOf(cookie)))
        this.#policy.set(cookie.toJSON(), undefined, { ignoreError: true });
    }
    for (const id of this.#saved.keys()) if (isTheirs(id)) this.#saved.delete(id);
    for (const [id, cookie] of byId(this.#live()))
      if (isTheirs(id)) this.#saved.set(id, savedStateOf(cookie));
    this.#last = present;

    const reported = new Set(before.ignored.map(({ text }) => text));
    const fresh = present.ignored.filter(({ text }) => !reported.has(text));
    for (const { text, reason } of fresh) this.#policy.ignore(text, reason, { ignoreError: true });
    this.#warn(fresh.map(({ reason }) => reason));
  }

  #warn(reasons: string[]): void {
    if (reasons.length === 0 || this.#policy.reportsIgnored) return;
    const more = reasons.length - MOST_REASONS_IN_A_WARNING;
    const listed = reasons.slice(0, MOST_REASONS_IN_A_WARNING).join('. ');
    const warning = `Not every cookie was loaded. ${listed}${more > 0 ? `. And ${more} more` : ''}`;
    if (!warned.has(warning)) process.emitWarning(warning, { code: 'REZO_COOKIE_FILE' });
    warned.set(warning, true);
  }

  #admit(contents: Contents, own: CookieMap): Awaitable<void> {
    for (const { text, reason } of contents.ignored) {
      try {
        this.#policy.ignore(text, reason);
      } catch (error) {
        throw fileError('read', this.path, error);
      }
    }
    const now = this.#policy.now();
    const wanted = [...contents.cookies].filter(([id, cookie]) => !own.has(id) && expiryOf(cookie) > now);
    const reasons = contents.ignored.map(({ reason }) => reason);
    // All are checked first, so that a strict jar takes the whole file or none of it.
    const checked = inTurn(wanted, ([id, cookie]) =>
      after(this.#policy.check(cookie.toJSON(), undefined), (taken) => {
        if (!taken)
          reasons.push(`${contents.places?.get(id)} of ${this.path}: Cookie is larger than limits.size`);
        return taken ?? [];
      }),
    );
    const stored = after(checked, (cookies) => this.#policy.putAll(cookies.flat()));
    return after(stored, () =>
      after(this.#policy.live(), (live) => {
        // Note only the cookies that the jar accepted, or a save would delete those that its limits left out.
        for (const [id, cookie] of byId(live)) {
          const inFile = contents.cookies.get(id);
          if (inFile) this.#saved.set(id, savedStateOf(own.has(id) ? inFile : cookie));
        }
        this.#last = contents;
        this.#warn(reasons);
      }),
    );
  }

  #read(): Contents {
    return parse(readBytes(this.path), this.path, this.#policy.rules);
  }

  #parse(bytes: Buffer | undefined): Contents {
    const last = this.#last;
    return bytes && last?.bytes?.equals(bytes) ? last : parse(bytes, this.path, this.#policy.rules);
  }

  #live(): Cookie[] {
    return this.#policy.live() as Cookie[];
  }

  #inTurn(run: () => Promise<void>): Promise<void> {
    const result = this.#turn.then(run);
    this.#turn = result.catch(() => {});
    return result;
  }
}
