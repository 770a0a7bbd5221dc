/**
 * Loads a module on first use: `lazy(() => require('./part'))`. The Node build gives such a module of ours a
 * file of its own. The browser builds import it at once, because a page cannot count on a later download.
 */
export function lazy<T>(load: () => T): () => T {
  let loaded: T | undefined;
  return () => (loaded ??= load());
}
