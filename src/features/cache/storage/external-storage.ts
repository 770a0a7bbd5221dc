import { isSecret, looksLikeCredential } from '../../../core/index';
import { BoundedMap } from '../../../runtime/bounded-map';
import { decodeNamed, encodeNamed } from '../../../runtime/text/decode';
import { duration } from '../rules/directives';
import { CacheEntry, NO_STAMPS, type Stamps } from '../rules/entry';
import type { Policy } from '../rules/policy';
import type { CacheOptions, CacheStore } from '../rules/types';
import type { CacheKey } from './cache-key';
import { digest, keyOf, LONGEST_KEPT, type Marker, type StoredRecord, type Variant } from './format';
import { type EntryStorage, MOST_VARIANTS } from './storage';
import { StoreSchedule } from './store-schedule';
import { MOST_REMEMBERED, StoreValues } from './store-values';
import { nameOfTag, TagTokens } from './tag-tokens';

/** A stale entry is still good for revalidation. */
const KEPT_STALE = 86_400_000;
const MOST_LISTED = 100;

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

/** Keeps entries in a user's store, which may be shared with other processes, and may fail or hang. */
export class ExternalStorage implements EntryStorage {
  readonly #values: StoreValues;
  readonly #schedule: StoreSchedule;
  readonly #tokens: TagTokens;
  readonly #onError: () => void;
  // A store may silently lose a deletion, so the time of each one is also remembered here.
  readonly #removedAt = new BoundedMap<string, number>(MOST_REMEMBERED);
  #clearedAt = 0;
  #clock = 0;

  constructor(
    store: CacheStore,
    options: CacheOptions,
    longestValue: number,
    onError: () => void,
    onWrite: (write: Promise<unknown>) => void,
  ) {
    this.#values = new StoreValues(store, options.maxEntries, longestValue);
    this.#schedule = new StoreSchedule(onError, onWrite);
    this.#onError = onError;
    this.#tokens = new TagTokens(this.#values, {
      tick: () => this.#tick(),
      removedAt: (name) =>
        Promise.resolve(this.#schedule.earlierChanges(name)).then(() => this.#lastRemoval(name)),
    });
  }

  get size(): number {
    return this.#values.size;
  }

  find(cacheKey: CacheKey): Promise<CacheEntry | undefined> | undefined {
    return this.#schedule.isPaused ? undefined : this.#schedule.withTimeout(this.#find(cacheKey));
  }

  replace(cacheKey: CacheKey, entry: CacheEntry | undefined): Promise<void> | undefined {
    if (entry && this.#schedule.isPaused) return undefined;
    const storedAt = this.#tick();
    return this.#schedule.change(cacheKey.url, async () => {
      const record = await this.#read(cacheKey.url, cacheKey.identity);
      const { key, markerKey, marker, epoch, variants: found } = record;
      const outdated = await this.#findByVary(record, cacheKey);
      if (outdated) await this.#values.delete(outdated.key);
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
      if (variants.length === 0) return this.#values.delete(key);
      variants.splice(MOST_VARIANTS);
      const generation = marker?.generation ?? `${storedAt}:${Math.random()}`;
      const expires = Math.max(...variants.map((variant) => variant.expires));
      const keys = [...new Set([key, ...(marker?.keys ?? [])])].slice(0, MOST_LISTED);
      const latest = Math.max(expires, marker?.expires ?? 0);
      await Promise.all([
        this.#values.write(key, { generation, variants }, expires),
        this.#values.write(markerKey, { generation, epoch, expires: latest, keys }, latest),
      ]);
      await this.#values.noteWritten(key, cacheKey.url, variants.length);
    });
  }

  remove(url: string): Promise<void> | undefined {
    return this.#removal(url, async () => {
      const markerKey = await keyOf(url);
      const marker = await this.#values.get<Marker>(markerKey);
      await Promise.all([markerKey, ...(marker?.keys ?? [])].map((key) => this.#values.delete(key)));
    });
  }

  async stamp(tags: readonly string[], policy: Policy): Promise<Stamps> {
    const stamps =
      !this.#schedule.isPaused && (await this.#schedule.withTimeout(this.#tokens.stamp(tags, policy)));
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
    const epoch = `${this.#clearedAt}:${Math.random()}`;
    return this.#schedule.clear(() => this.#values.deleteAll(epoch, this.#onError));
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
    return this.#schedule.change(name, job);
  }

  async #find(cacheKey: CacheKey): Promise<CacheEntry | undefined> {
    await this.#schedule.earlierChanges(cacheKey.url);
    const found = await this.#read(cacheKey.url, cacheKey.identity);
    const variant =
      (await this.#choose(found, cacheKey)) ?? (await this.#findByVary(found, cacheKey))?.variant;
    if (!variant || !this.#isLive(variant, cacheKey.url)) return undefined;
    const { stamps = NO_STAMPS } = variant;
    if (stamps.length > 0 && !(await this.#tokens.areCurrent(stamps))) return undefined;
    const { status, statusText, headers, lengthUnknown, hadCookie, requestedAt, receivedAt } = variant;
    const head = { status, statusText, headers, lengthUnknown, hadCookie, requestedAt, receivedAt };
    const entry = new CacheEntry(head, cacheKey.policy);
    entry.body = encodeNamed(variant.body, 'base64')!;
    entry.stamps = stamps;
    return entry;
  }

  async #read(url: string, identity: string): Promise<Found> {
    const markerKey = await keyOf(url);
    const key = await keyOf(url, identity);
    const [found, record, epoch] = await Promise.all([
      this.#values.get<Marker>(markerKey),
      this.#values.get<StoredRecord>(key),
      this.#values.epoch(),
    ]);
    const marker = found?.epoch === epoch ? found : undefined;
    const variants = record && record.generation === marker?.generation ? record.variants : [];
    return { key, markerKey, marker, epoch, variants: variants.filter((each) => this.#isLive(each, url)) };
  }

  async #choose({ key, variants }: Found, cacheKey: CacheKey): Promise<Variant | undefined> {
    for (const variant of variants) {
      const { vary, selector } = variant;
      if (vary.length > 0 && selector === (await digest(key + cacheKey.select(vary)))) return variant;
    }
    // Some servers leave Vary out of their default response (RFC 9111, 4.1), so that one comes last.
    return variants.find(({ vary }) => vary.length === 0);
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
}
