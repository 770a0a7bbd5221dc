import { AsyncLocalStorage } from 'node:async_hooks';

/** Tells whether code was called, however indirectly, by the task that `run` was given. */
export class Scope {
  readonly #storage = new AsyncLocalStorage<true>();

  /** `undefined` where the runtime cannot tell. */
  get isInside(): boolean | undefined {
    return this.#storage.getStore() === true;
  }

  async run<T>(task: () => T | Promise<T>): Promise<T> {
    try {
      return await this.#storage.run(true, task);
    } finally {
      // While it is on, Node 20 slows every promise in the process.
      this.#storage.disable();
    }
  }
}
