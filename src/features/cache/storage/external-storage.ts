import { duration } from '../rules/directives';
import { Entry } from '../rules/entry';
import type { CacheOptions, CacheStore } from '../rules/types';
import {
  digest,
  fromBase64,
  keyOf,
  type Marker,
  seal,
  type StoredRecord,
  toBase64,
  unseal,
  type Variant,
} from './format';
import { type EntryStorage, type Lookup, MOST_VARIANTS } from './storage';

/** Milliseconds that the store gets for one job, and for which it is left alone after taking longer. */
const PATIENCE = 1000;
const REST = 5000;
/** A stale entry is still good for revalidation. */
const KEPT_STALE = 86_400_000;
const LONGEST_KEPT: number = 365 * KEPT_STALE;
const MOST_LISTED = 100;
const MOST_REMEMBERED = 10_000;

function keptFor({ lifetime, directives }: Entry): number {
  const graces = ['stale-while-revalidate', 'stale-if-error'].map(
    (name) => duration(directives.get(name)) ?? 0,
  );
  return Math.min(Math.ceil(lifetime + Math.max(KEPT_STALE, ...graces)), LONGEST_KEPT);
}

/** A Location or a Link may repeat the key that the request's URL had. */
function repeatsSecret(entry: Entry, lookup: Lookup): boolean {
  const text = Object.values(entry.head.headers).join('\n');
  return lookup.secrets().some((secret) => text.includes(secret));
}

/** Keeps entries in a user's store, which may be shared with other processes, and may fail or hang. */
export class ExternalStorage implements EntryStorage {
  readonly #store: CacheStore;
  readonly #options: CacheOptions;
  readonly #onError: () => void;
  /** The records written from here, oldest first. */
  readonly #written = new Map<string, { url: string; variants: number }>();
  /** The last change under way to each URL, so that they happen in order. */
  readonly #changes = new Map<string, Promise<void>>();
  #clearing: Promise<void> | undefined;
  // A store may lose a deletion without a word, so the time of each is remembered here too.
  readonly #removedAt = new Map<string, number>();
  #clearedAt = 0;
  #clock = 0;
  #restingUntil = 0;

  constructor(store: CacheStore, options: CacheOptions, onError: () => void) {
    this.#store = store;
    this.#options = options;
    this.#onError = onError;
  }

  get size(): number {
    let size = 0;
    for (const { variants } of this.#written.values()) size += variants;
    return size;
  }

  find(lookup: Lookup): Promise<Entry | undefined> | undefined {
    if (this.#isResting) return undefined;
    return this.#bounded(async () => {
      await Promise.all([this.#clearing, this.#changes.get(lookup.url)]);
      const { key, variants } = await this.#read(lookup);
      // Some servers leave Vary out of their default response (RFC 9111, 4.1), so that one comes last.
      variants.sort((one, other) => Math.sign(other.vary.length) - Math.sign(one.vary.length));
      for (const variant of variants) {
        if (variant.selector !== (await digest(key + lookup.select(variant.vary)))) continue;
        if (!this.#isLive(variant, lookup.url)) return undefined;
        const { status, statusText, headers, lengthUnknown, requestedAt, receivedAt } = variant;
        const head = { status, statusText, headers, lengthUnknown, requestedAt, receivedAt };
        return Object.assign(new Entry(head, this.#options.ttl), { body: fromBase64(variant.body) });
      }
      return undefined;
    });
  }

  replace(lookup: Lookup, entry: Entry | undefined): Promise<void> | undefined {
    if (entry && this.#isResting) return undefined;
    const storedAt = this.#tick();
    return this.#change(lookup.url, async () => {
      const { key, markerKey, marker, variants: found } = await this.#read(lookup);
      const selectorOf = (vary: string[]): Promise<string> => digest(key + lookup.select(vary));
      const selectors = await Promise.all(found.map(({ vary }) => selectorOf(vary)));
      const variants = found.filter(({ selector }, index) => selector !== selectors[index]);
      if (entry && !repeatsSecret(entry, lookup)) {
        const { head, vary, body } = entry;
        const [expires, selector] = [Date.now() + keptFor(entry), await selectorOf(vary)];
        variants.unshift({ ...head, storedAt, expires, vary, selector, body: toBase64(body) });
      }
      if (variants.length === 0) return this.#delete(key);
      variants.splice(MOST_VARIANTS);
      const generation = marker?.generation ?? `${storedAt}:${Math.random()}`;
      const expires = Math.max(...variants.map((variant) => variant.expires));
      const keys = [...new Set([key, ...(marker?.keys ?? [])])].slice(0, MOST_LISTED);
      const latest = Math.max(expires, marker?.expires ?? 0);
      await Promise.all([
        this.#write(key, { generation, variants }, expires),
        this.#write(markerKey, { generation, expires: latest, keys }, latest),
      ]);
      await this.#noteWritten(key, lookup.url, variants.length);
    });
  }

  remove(url: string): Promise<void> | undefined {
    this.#removedAt.delete(url);
    this.#removedAt.set(url, this.#tick());
    for (const [oldest, time] of this.#removedAt) {
      if (this.#removedAt.size <= MOST_REMEMBERED) break;
      this.#removedAt.delete(oldest);
      this.#clearedAt = time;
    }
    return this.#change(url, async () => {
      const markerKey = await keyOf(url);
      const marker = await unseal<Marker>(markerKey, await this.#store.get(markerKey));
      await Promise.all([markerKey, ...(marker?.keys ?? [])].map((key) => this.#delete(key)));
    });
  }

  clear(): Promise<void> {
    this.#clearedAt = this.#tick();
    this.#removedAt.clear();
    const earlier = [...this.#changes.values()];
    return (this.#clearing = this.#bounded(async () => {
      if (earlier.length > 0) await Promise.all(earlier);
      this.#written.clear();
      await this.#store.clear();
    }));
  }

  get #isResting(): boolean {
    return Date.now() < this.#restingUntil;
  }

  /** The time, but never the same twice, so that it puts writes and removals in order. */
  #tick(): number {
    return (this.#clock = Math.max(Date.now(), this.#clock + 0.001));
  }

  #isLive({ storedAt, expires }: Variant, url: string): boolean {
    return expires > Date.now() && storedAt > Math.max(this.#clearedAt, this.#removedAt.get(url) ?? 0);
  }

  async #read({
    url,
    identity,
  }: Lookup): Promise<{ key: string; markerKey: string; marker?: Marker; variants: Variant[] }> {
    const [markerKey, key] = await Promise.all([keyOf(url), keyOf(url, identity)]);
    const get = async <Content>(name: string): Promise<Content | undefined> =>
      unseal<Content>(name, await this.#store.get(name));
    const [marker, record] = await Promise.all([get<Marker>(markerKey), get<StoredRecord>(key)]);
    const variants = record && record.generation === marker?.generation ? record.variants : [];
    return { key, markerKey, marker, variants: variants.filter((variant) => this.#isLive(variant, url)) };
  }

  async #write(key: string, content: Marker | StoredRecord, expires: number): Promise<void> {
    await this.#store.set(key, await seal(key, content), Math.max(expires - Date.now(), 1));
  }

  async #delete(key: string): Promise<void> {
    this.#written.delete(key);
    await this.#store.delete(key);
  }

  async #noteWritten(key: string, url: string, variants: number): Promise<void> {
    const { maxEntries } = this.#options;
    this.#written.delete(key);
    this.#written.set(key, { url, variants });
    if (this.#written.size <= (maxEntries ?? MOST_REMEMBERED)) return;
    const [[oldest, evicted]] = this.#written;
    if (maxEntries === undefined) return void this.#written.delete(oldest);
    await this.#delete(oldest);
    const markerKey = await keyOf(evicted.url);
    const marker = await unseal<Marker>(markerKey, await this.#store.get(markerKey));
    if (marker?.keys.every((each) => each === oldest)) await this.#delete(markerKey);
  }

  /** A store that is resting is still told of a removal, but nobody waits for it. */
  #change(url: string, job: () => Promise<void>): Promise<void> | undefined {
    const earlier = [this.#clearing, this.#changes.get(url)];
    const change = this.#bounded(() => Promise.all(earlier).then(job)).then(() => {
      if (this.#changes.get(url) === change) this.#changes.delete(url);
    });
    this.#changes.set(url, change);
    return this.#isResting ? undefined : change;
  }

  /** Gives nothing if the job fails or takes too long. */
  #bounded<Result>(job: () => Promise<Result>): Promise<Result | undefined> {
    let timer: ReturnType<typeof setTimeout>;
    return new Promise<Result>((resolve, reject) => {
      timer = setTimeout(() => {
        this.#restingUntil = Date.now() + REST;
        reject(new Error('The cache store did not answer'));
      }, PATIENCE);
      job().then(resolve, reject);
    })
      .catch(() => void this.#onError())
      .finally(() => clearTimeout(timer));
  }
}
