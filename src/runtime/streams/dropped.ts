import type { Readable } from 'node:stream';
import { isObject } from '../kinds';

interface Watch {
  close: (() => void) | undefined;
}

/** React Native lacks this. */
const registry =
  typeof FinalizationRegistry === 'function'
    ? /* @__PURE__ */ new FinalizationRegistry<Watch>(({ close }) => close?.())
    : undefined;

/**
 * Calls `close` after `target` is collected, unless the returned function has been called. `close` must not refer
 * to `target`, nor share a scope with a function that does.
 */
export function whenCollected(target: object, close: () => void): () => void {
  const watch: Watch = { close };
  registry?.register(target, watch);
  // After `unregister`, V8 would still keep `close`, and the request behind it, until a full collection.
  return () => (watch.close = undefined);
}

/** What a method of a handle returns, such as an iterator, keeps that handle in memory. */
const owners = /* @__PURE__ */ new WeakMap<object, object>();

/** Stands for a Node stream in the program's hands. Its source refers to the stream, but nothing refers to this. */
export function handleOf<Stream extends object>(stream: Stream): Stream {
  const handle: Stream = new Proxy(stream, {
    get(_, name): unknown {
      const value: unknown = Reflect.get(stream, name);
      if (typeof value !== 'function' || name === 'constructor') return value;
      // A method may use private fields, which only the stream itself has.
      return (...values: unknown[]): unknown => {
        const result: unknown = value.apply(stream, values);
        if (result === stream) return handle;
        if (isObject(result)) owners.set(result, handle);
        return result;
      };
    },
    set: (_, name, value) => Reflect.set(stream, name, value),
  });
  return handle;
}

/** Destroys a Node stream after its handle is collected, unless something reads it or waits for its end. */
export function closeWhenDropped(handle: object, body: object, ownEndListeners?: number): void {
  const stream = body as Readable;
  const count = (name: string): number => stream.listenerCount?.(name) ?? 1;
  const own = ownEndListeners ?? count('end');
  whenCollected(handle, () => {
    const isRead = stream.readableFlowing || ['data', 'readable', 'finish'].some(count) || count('end') > own;
    if (!isRead) stream.destroy?.();
  });
}
