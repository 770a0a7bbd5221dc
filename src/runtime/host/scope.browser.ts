export class Scope {
  #isStarting = false;

  /** A browser cannot follow a task past its first `await`. */
  get isInside(): boolean | undefined {
    return this.#isStarting || undefined;
  }

  async run<T>(task: () => T | Promise<T>): Promise<T> {
    this.#isStarting = true;
    try {
      return task();
    } finally {
      this.#isStarting = false;
    }
  }
}
