import { listOf } from '../../runtime/kinds';
import type { AxiosAdapter } from '../types/config';
import type { Transport } from './transport';

/** The transport of each adapter of ours. */
export const builtInTransports: WeakMap<AxiosAdapter, Transport> = /* @__PURE__ */ new WeakMap();

/** Whether the `adapter` option may choose a user's own, which reads a streamed body by itself. */
export function mayBeOwnAdapter(option: unknown): boolean {
  return listOf(option).some(
    (choice) => typeof choice === 'function' && !builtInTransports.has(choice as never),
  );
}

/** Adapters that send nothing, such as the one that returns a hook's response. */
export const localAdapters: WeakSet<AxiosAdapter> = /* @__PURE__ */ new WeakSet();
