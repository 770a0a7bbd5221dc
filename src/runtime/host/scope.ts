import type { AsyncLocalStorage } from 'node:async_hooks';
import { loadAsyncHooks } from '../builtins';

/** One for all scopes: each storage leaves a key of its own on long-lived objects such as pooled parsers. */
let storage: AsyncLocalStorage<Scope[]> | undefined;
let running = 0;

/** Tells whether code was called, however indirectly, by the task that `run` was given. */
export class Scope {
  #isRunning = false;

  /** `undefined` where the runtime cannot tell. */
  get isInside(): boolean | undefined {
    return storage?.getStore()?.includes(this) ?? false;
  }

  async run<T>(task: () => T | Promise<T>): Promise<T> {
    storage ??= new (loadAsyncHooks().AsyncLocalStorage)();
    const outer = (storage.getStore() ?? []).filter((scope) => scope.#isRunning);
    this.#isRunning = true;
    running += 1;
    try {
      return await storage.run([...outer, this], task);
    } finally {
      this.#isRunning = false;
      // While it is on, Node 20 slows every promise in the process.
      if (--running === 0) storage.disable();
    }
  }
}
