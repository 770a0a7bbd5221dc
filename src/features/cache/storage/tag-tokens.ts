import type { Stamps } from '../rules/entry';
import type { Policy } from '../rules/policy';
import { keyOf, LONGEST_KEPT, type TagRecord } from './format';
import { MOST_REMEMBERED, type StoreValues } from './store-values';

// Tags on a store that has only get, set and delete. Each tag has a random token, and invalidating it deletes the token.
// A response is stamped with the tokens that were there before its request left, and is valid only while they stay.
// No token is ever written twice, not even to prolong it. So a race, an eviction or an expiry can only cause a miss.

const SHORTEST_KEPT: number = 30 * 86_400_000;

/** The order of this client's writes and removals. */
export interface StorageClock {
  tick(): number;
  /** Waits for the changes to `name` that are under way, and gives the time of its last removal by this client. */
  removedAt(name: string): Promise<number>;
}

/** Stands for a tag where the storage expects a URL. */
export const nameOfTag = (tag: string): string => `tag ${tag}`;

export class TagTokens {
  readonly #store: StoreValues;
  readonly #clock: StorageClock;
  /** The most tokens that this client leaves in the store. */
  readonly #limit: number;
  /** Their keys, oldest first. Empty if there is no limit. */
  readonly #written = new Set<string>();
  /** Requests that start together must agree on one new token. */
  readonly #issuing = new Map<string, Promise<string>>();

  constructor(store: StoreValues, clock: StorageClock) {
    this.#store = store;
    this.#clock = clock;
    this.#limit = Math.max(store.maxEntries ?? Infinity, MOST_REMEMBERED);
  }

  async areCurrent(stamps: Stamps): Promise<boolean> {
    const tokens = await Promise.all(stamps.map(([tag]) => this.#current(tag)));
    return stamps.every(([, token], index) => token === tokens[index]);
  }

  stamp(tags: readonly string[], policy: Policy): Promise<Stamps> {
    return Promise.all(tags.map(async (tag) => [tag, await this.#tokenFor(tag, policy)] as const));
  }

  /** Later requests no longer wait for the token that is being read, which may never come. */
  forget(tag: string): void {
    this.#issuing.delete(tag);
  }

  async remove(tag: string): Promise<void> {
    await this.#delete(await keyOf(nameOfTag(tag)));
  }

  async #tokenFor(tag: string, policy: Policy): Promise<string> {
    const underWay = this.#issuing.get(tag);
    // That token may have been read before an invalidation that this request must see, so it is read again.
    if (underWay) return underWay.then(() => this.#issue(tag, policy));
    const issuing = this.#issue(tag, policy);
    this.#issuing.set(tag, issuing);
    try {
      return await issuing;
    } finally {
      if (this.#issuing.get(tag) === issuing) this.#issuing.delete(tag);
    }
  }

  async #current(tag: string): Promise<string | undefined> {
    const name = nameOfTag(tag);
    const removedAt = await this.#clock.removedAt(name);
    const token = (await this.#store.get<TagRecord>(await keyOf(name)))?.token;
    // A token begins with its time, so this client knows an old one that the store failed to delete.
    return token && parseFloat(token) > removedAt ? token : undefined;
  }

  async #issue(tag: string, { ttl = 0, maxAge = 0, staleIfError }: Policy): Promise<string> {
    const current = await this.#current(tag);
    if (current) return current;
    const [key, token] = [await keyOf(nameOfTag(tag)), `${this.#clock.tick()}:${Math.random()}`];
    const kept = SHORTEST_KEPT + Math.max(ttl, maxAge) + (staleIfError || 0);
    await this.#store.write(key, { token }, Date.now() + Math.min(Math.ceil(kept), LONGEST_KEPT));
    if (this.#limit < Infinity && this.#written.add(key).size > this.#limit)
      await this.#delete(this.#written.values().next().value!);
    return token;
  }

  #delete(key: string): Promise<void> {
    this.#written.delete(key);
    return this.#store.delete(key);
  }
}
