import type { AxiosAdapter } from '../types/config';

const builtIn = new WeakSet<AxiosAdapter>();

export function markBuiltIn(adapter: AxiosAdapter): void {
  builtIn.add(adapter);
}

/** A user's own adapter has none of the hop steps, so the client and the layers make up for some. */
export function isBuiltIn(adapter: unknown): boolean {
  return builtIn.has(adapter as AxiosAdapter);
}

/** Whether the `adapter` option may choose a user's own, which reads a streamed body by itself. */
export function mayBeOwnAdapter(option: unknown): boolean {
  return [option].flat().some((choice) => typeof choice === 'function' && !isBuiltIn(choice as never));
}
