import type { CacheEntry } from '../rules/entry';

/** An entry keeps the tags of earlier requests up to this count. */
const MOST_TAGS = 32;

/** An entry that lacks one of a request's tags may have outlived an invalidation of that tag. */
export function hasTags({ stamps }: CacheEntry, tags: readonly string[]): boolean {
  return tags.every((tag) => stamps.some(([own]) => own === tag));
}

/** The tags of a new entry. It keeps those of the old one, or requests with different tags would evict each other. */
export function tagsAfter(old: CacheEntry | undefined, tags: readonly string[]): readonly string[] {
  if (!old?.stamps.length) return tags;
  const all = new Set([...tags, ...old.stamps.map(([tag]) => tag)]);
  return [...all].slice(0, Math.max(tags.length, MOST_TAGS)).sort();
}
