import type { AxiosAdapter } from './types';

const builtIn = new WeakSet<AxiosAdapter>();

export function markBuiltIn(adapter: AxiosAdapter): void {
  builtIn.add(adapter);
}

/** A user's own adapter has none of the hop steps, so the client and the layers make up for some. */
export function isBuiltIn(adapter: unknown): boolean {
  return builtIn.has(adapter as AxiosAdapter);
}
