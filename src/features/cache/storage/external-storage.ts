import { isSecret, looksLikeCredential } from '../../../core/index';
import { BoundedMap } from '../../../runtime/bounded-map';
import { decodeNamed, encodeNamed } from '../../../runtime/text/decode';
import { within } from '../../../runtime/timers';
import { duration } from '../rules/directives';
import { CacheEntry, NO_STAMPS, type Stamps } from '../rules/entry';
import type { Policy } from '../rules/policy';
import type { CacheOptions, CacheStore } from '../rules/types';
import type { CacheKey } from './cache-key';
import {
  type Content,
  deserialize,
  digest,
  EPOCH_KEY,
  keyOf,
  LONGEST_KEPT,
  type Marker,
  OWN_KEY,
  serialize,
  type StoredRecord,
  type Variant,
} from './format';
import { type EntryStorage, MOST_VARIANTS } from './storage';
import { nameOfTag, TagTokens } from './tag-tokens';

/** Milliseconds that the store gets for one job. */
const STORE_TIMEOUT = 1000;
/** Milliseconds for which the store is not used after a timeout. */
const PAUSE_AFTER_TIMEOUT = 5000;
/** A stale entry is still good for revalidation. */
const KEPT_STALE = 86_400_000;
/** Ours are shorter. Every marker holds a copy. */
const LONGEST_EPOCH = 100;
const MOST_LISTED = 100;
const MOST_REMEMBERED = 10_000;
const DELETED_AT_ONCE = 500;

/** What the store holds for one URL and identity, and under which keys. */
type Found = { key: string; markerKey: string; marker?: Marker; epoch?: string; variants: Variant[] };

function keptFor({ lifetime, directives, policy }: CacheEntry): number {
  const grace = (name: string): number => duration(directives.get(name)) ?? 0;
  const stale = Math.max(
    KEPT_STALE,
    policy.staleIfError || 0,
    grace('stale-while-revalidate'),
    grace('stale-if-error'),
  );
  return Math.min(Math.ceil(lifetime + stale), LONGEST_KEPT);
}

/** A response may bring a new token, or repeat an API key in a link to the next page. */
function holdsSecret({ head, body }: CacheEntry, cacheKey: CacheKey): boolean {
  if (Object.entries(head.headers).some(([name, value]) => isSecret(name, value))) return true;
  const secrets = cacheKey.secrets();
  const headers = Object.values(head.headers).join('\n');
  // A plain word may be in a body by chance.
  const random = secrets.filter(looksLikeCredential);
  const text = random.length > 0 ? new TextDecoder().decode(body) : '';
  return secrets.some((secret) => headers.includes(secret)) || random.some((secret) => text.includes(secret));
}

/** The keys of a store that can list them. A Keyv lists its entries. */
async function* keysIn(store: CacheStore & { iterator?(): AsyncIterable<[string]> }): AsyncGenerator<string> {
  if (store.keys) yield* (await store.keys()) as AsyncIterable<string>;
  else for await (const [key] of store.iterator?.() ?? []) yield key;
}

/** Keeps entries in a user's store, which may be shared with other processes, and may fail or hang. */
export class ExternalStorage implements EntryStorage {
  readonly #store: CacheStore;
  readonly #maxEntries: number | undefined;
  readonly #tokens: TagTokens;
  /** In characters. It leaves room for the largest body in base64. */
  readonly #longestValue: number;
  readonly #onError: () => void;
  /** Hears of each change, which may go on after its timeout. */
  readonly #onWrite: (write: Promise<unknown>) => void;
  /** The records that this cache wrote, oldest first. */
  readonly #written = new Map<string, { url: string; variants: number }>();
  /** The latest unfinished change to each URL. The next change waits for it. */
  readonly #changes = new Map<string, Promise<void>>();
  #clearing: Promise<void> | undefined;
  // A store may silently lose a deletion, so the time of each one is also remembered here.
  readonly #removedAt = new BoundedMap<string, number>(MOST_REMEMBERED);
  #clearedAt = 0;
  #clock = 0;
  #pausedUntil = 0;

  constructor(
    store: CacheStore,
    options: CacheOptions,
    longestValue: number,
    onError: () => void,
    onWrite: (write: Promise<unknown>) => void,
  ) {
    this.#onWrite = onWrite;
    this.#store = store;
    // A Map ignores `ttl`, and would grow for ever.
    this.#maxEntries = options.maxEntries ?? (store instanceof Map ? MOST_REMEMBERED : undefined);
    this.#longestValue = longestValue;
    this.#onError = onError;
    this.#tokens = new TagTokens(
      {
        read: (key) => this.#get(key),
        write: (key, record, expires) => this.#write(key, record, expires),
        delete: (key) => this.#delete(key),
        tick: () => this.#tick(),
        removedAt: (name) => Promise.resolve(this.#changes.get(name)).then(() => this.#lastRemoval(name)),
      },
      Math.max(this.#maxEntries ?? Infinity, MOST_REMEMBERED),
    );
  }

  get size(): number {
    let size = 0;
    for (const { variants } of this.#written.values()) size += variants;
    return size;
  }

  find(cacheKey: CacheKey): Promise<CacheEntry | undefined> | undefined {
    if (this.#isPaused) return undefined;
    return this.#withTimeout(async () => {
      const change = this.#changes.get(cacheKey.url);
      await this.#clearing;
      await change;
      const found = await this.#read(cacheKey.url, cacheKey.identity);
      const variant =
        (await this.#choose(found, cacheKey)) ?? (await this.#findByVary(found, cacheKey))?.variant;
      if (!variant || !this.#isLive(variant, cacheKey.url)) return undefined;
      const {
        status,
        statusText,
        headers,
        lengthUnknown,
        requestedAt,
        receivedAt,
        stamps = NO_STAMPS,
      } = variant;
      if (stamps.length > 0 && !(await this.#tokens.areCurrent(stamps))) return undefined;
      const head = { status, statusText, headers, lengthUnknown, requestedAt, receivedAt };
      return Object.assign(new CacheEntry(head, cacheKey.policy), {
        body: encodeNamed(variant.body, 'base64'),
        stamps,
      });
    });
  }

  replace(cacheKey: CacheKey, entry: CacheEntry | undefined): Promise<void> | undefined {
    if (entry && this.#isPaused) return undefined;
    const storedAt = this.#tick();
    return this.#change(cacheKey.url, async () => {
      const record = await this.#read(cacheKey.url, cacheKey.identity);
      const { key, markerKey, marker, epoch, variants: found } = record;
      const outdated = await this.#findByVary(record, cacheKey);
      if (outdated) await this.#delete(outdated.key);
      const selectorOf = (vary: string[]): string | Promise<string> => digest(key + cacheKey.select(vary));
      const selectors = await Promise.all(found.map(({ vary }) => selectorOf(vary)));
      const variants = found.filter(({ selector }, index) => selector !== selectors[index]);
      if (entry && !holdsSecret(entry, cacheKey)) {
        const { head, vary, body } = entry;
        const [expires, selector] = [Date.now() + keptFor(entry), await selectorOf(vary)];
        const stamps = entry.stamps.length > 0 ? entry.stamps : undefined;
        variants.unshift({
          ...head,
          storedAt,
          expires,
          vary,
          selector,
          stamps,
          body: decodeNamed(body, 'base64')!,
        });
      }
      if (variants.length === 0) return this.#delete(key);
      variants.splice(MOST_VARIANTS);
      const generation = marker?.generation ?? `${storedAt}:${Math.random()}`;
      const expires = Math.max(...variants.map((variant) => variant.expires));
      const keys = [...new Set([key, ...(marker?.keys ?? [])])].slice(0, MOST_LISTED);
      const latest = Math.max(expires, marker?.expires ?? 0);
      await Promise.all([
        this.#write(key, { generation, variants }, expires),
        this.#write(markerKey, { generation, epoch, expires: latest, keys }, latest),
      ]);
      await this.#noteWritten(key, cacheKey.url, variants.length);
    });
  }

  remove(url: string): Promise<void> | undefined {
    return this.#removal(url, async () => {
      const markerKey = await keyOf(url);
      const marker = await this.#get<Marker>(markerKey);
      await Promise.all([markerKey, ...(marker?.keys ?? [])].map((key) => this.#delete(key)));
    });
  }

  async stamp(tags: readonly string[], policy: Policy): Promise<Stamps> {
    const stamps = !this.#isPaused && (await this.#withTimeout(() => this.#tokens.stamp(tags, policy)));
    if (stamps) return stamps;
    for (const tag of tags) this.#tokens.forget(tag);
    // The store has no such token, so the response is never used again, and nobody joins its request.
    return tags.map((tag) => [tag, String(Math.random())]);
  }

  async removeTagged(tags: readonly string[]): Promise<void> {
    await Promise.all(tags.map((tag) => this.#removal(nameOfTag(tag), () => this.#tokens.remove(tag))));
  }

  clear(): Promise<void> {
    this.#clearedAt = this.#tick();
    this.#removedAt.clear();
    const earlier = [...this.#changes.values()];
    return (this.#clearing = this.#withTimeout(async () => {
      if (earlier.length > 0) await Promise.all(earlier);
      await this.#deleteAll();
    }));
  }

  /** A new epoch ends every entry at once, also for other processes, and even if the deletions then stop halfway. */
  async #deleteAll(): Promise<void> {
    const urls = new Set([...this.#written.values()].map(({ url }) => url));
    const keys = new Set(this.#written.keys());
    this.#written.clear();
    const begin = async (): Promise<unknown> =>
      this.#store.set(EPOCH_KEY, `${this.#clearedAt}:${Math.random()}`, LONGEST_KEPT);
    // A store that is full refuses this, and must still be emptied.
    await begin().catch(this.#onError);
    for (const url of urls) keys.add(await keyOf(url));
    let isListed = false;
    for await (const key of keysIn(this.#store)) {
      if (key === EPOCH_KEY) isListed = true;
      else if (typeof key === 'string' && OWN_KEY.test(key)) keys.add(key);
    }
    const all = [...keys];
    for (let at = 0; at < all.length; at += DELETED_AT_ONCE)
      await Promise.all(all.slice(at, at + DELETED_AT_ONCE).map((key) => this.#delete(key)));
    // The list had the epoch's own key, so it was whole, and no entry is left that the epoch must hide.
    if (isListed) await this.#store.delete(EPOCH_KEY);
  }

  get #isPaused(): boolean {
    return Date.now() < this.#pausedUntil;
  }

  /** The current time, made unique, so that writes and removals can be ordered by it. */
  #tick(): number {
    return (this.#clock = Math.max(Date.now(), this.#clock + 0.001));
  }

  #isLive({ storedAt, expires }: Variant, url: string): boolean {
    return expires > Date.now() && storedAt > this.#lastRemoval(url);
  }

  #lastRemoval(name: string): number {
    return Math.max(this.#clearedAt, this.#removedAt.get(name) ?? 0);
  }

  /** Notes the time at which a URL or a tag is removed, and has `job` do it. */
  #removal(name: string, job: () => Promise<void>): Promise<void> | undefined {
    // When the oldest removal is forgotten, everything stored before it counts as removed.
    if (this.#removedAt.size === MOST_REMEMBERED && !this.#removedAt.has(name))
      [this.#clearedAt] = this.#removedAt.values();
    this.#removedAt.set(name, this.#tick());
    return this.#change(name, job);
  }

  async #get<Kind>(key: string): Promise<Kind | undefined> {
    const value = await this.#store.get(key);
    return Object(value).length > this.#longestValue ? undefined : deserialize<Kind>(key, value);
  }

  async #read(url: string, identity: string): Promise<Found> {
    const [markerKey, key] = await Promise.all([keyOf(url), keyOf(url, identity)]);
    const [found, record, cleared] = await Promise.all([
      this.#get<Marker>(markerKey),
      this.#get<StoredRecord>(key),
      (async () => this.#store.get(EPOCH_KEY))(),
    ]);
    const epoch = cleared == null ? undefined : String(cleared).slice(0, LONGEST_EPOCH);
    const marker = found?.epoch === epoch ? found : undefined;
    const variants = record && record.generation === marker?.generation ? record.variants : [];
    return { key, markerKey, marker, epoch, variants: variants.filter((each) => this.#isLive(each, url)) };
  }

  async #choose({ key, variants }: Found, cacheKey: CacheKey): Promise<Variant | undefined> {
    // Some servers leave Vary out of their default response (RFC 9111, 4.1), so that one comes last.
    const sorted = [...variants].sort(
      (one, other) => Math.sign(other.vary.length) - Math.sign(one.vary.length),
    );
    for (const variant of sorted)
      if (variant.selector === (await digest(key + cacheKey.select(variant.vary)))) return variant;
    return undefined;
  }

  /** An entry that is stored under the credentials alone fits too, if its Vary vouches for every other header. */
  async #findByVary(
    { marker }: Found,
    cacheKey: CacheKey,
  ): Promise<{ key: string; variant: Variant } | undefined> {
    const names = cacheKey.ordinaryHeaders;
    if (!marker || names.length === 0) return undefined;
    const identity = cacheKey.identityWithout(names);
    if (!marker.keys.includes(await keyOf(cacheKey.url, identity))) return undefined;
    const found = await this.#read(cacheKey.url, identity);
    const variants = found.variants.filter(({ vary }) => names.every((name) => vary.includes(name)));
    const variant = await this.#choose({ ...found, variants }, cacheKey);
    return variant && { key: found.key, variant };
  }

  async #write(key: string, content: Content, expires: number): Promise<void> {
    await this.#store.set(key, await serialize(key, content), Math.max(expires - Date.now(), 1));
  }

  async #delete(key: string): Promise<void> {
    this.#written.delete(key);
    await this.#store.delete(key);
  }

  async #noteWritten(key: string, url: string, variants: number): Promise<void> {
    const maxEntries = this.#maxEntries;
    this.#written.delete(key);
    this.#written.set(key, { url, variants });
    if (this.#written.size <= (maxEntries ?? MOST_REMEMBERED)) return;
    const [[oldest, evicted]] = this.#written;
    if (maxEntries === undefined) return void this.#written.delete(oldest);
    await this.#delete(oldest);
    const markerKey = await keyOf(evicted.url);
    const marker = await this.#get<Marker>(markerKey);
    if (marker?.keys.every((each) => each === oldest)) await this.#delete(markerKey);
  }

  /** Runs changes to one URL in order. A paused store still gets removals, but nobody waits for them. */
  #change(url: string, job: () => Promise<void>): Promise<void> | undefined {
    const earlier = [this.#clearing, this.#changes.get(url)];
    const writing = Promise.all(earlier).then(job);
    this.#onWrite(writing);
    const change = this.#withTimeout(() => writing).then(() => {
      if (this.#changes.get(url) === change) this.#changes.delete(url);
    });
    this.#changes.set(url, change);
    return this.#isPaused ? undefined : change;
  }

  /** Returns `undefined` if the job fails or times out. A timeout also pauses the use of the store. */
  async #withTimeout<Result>(job: () => Promise<Result>): Promise<Result | undefined> {
    // Not `allSettled`, which gives other results where a library has replaced the global Promise.
    const settled = job().then(
      (value) => [value],
      () => [],
    );
    const outcome = await within<Result[]>(STORE_TIMEOUT, settled);
    if (outcome?.length) return outcome[0];
    if (!outcome) this.#pausedUntil = Date.now() + PAUSE_AFTER_TIMEOUT;
    return void this.#onError();
  }
}
