/** Milliseconds that the store gets for one job. */
const STORE_TIMEOUT = 1000;
/** Milliseconds for which the store is not used after a timeout. */
const PAUSE_AFTER_TIMEOUT = 5000;

/** Runs the jobs on a user's store in order, and keeps one that fails or hangs from harming a request. */
export class StoreSchedule {
  readonly #onError: () => void;
  /** Hears of each change, which may go on after its timeout. */
  readonly #onWrite: (write: Promise<unknown>) => void;
  /** The latest unfinished change to each URL or tag. The next change waits for it. */
  readonly #changes = new Map<string, Promise<void>>();
  #clearing: Promise<void> | undefined;
  #pausedUntil = 0;

  constructor(onError: () => void, onWrite: (write: Promise<unknown>) => void) {
    this.#onError = onError;
    this.#onWrite = onWrite;
  }

  get isPaused(): boolean {
    return Date.now() < this.#pausedUntil;
  }

  /** Ends after the changes to `name` that are under way, if there are any. */
  earlierChanges(name: string): Promise<unknown> | undefined {
    const change = this.#changes.get(name);
    return this.#clearing ? Promise.all([this.#clearing, change]) : change;
  }

  /** Runs changes to one name in order. A paused store still gets removals, but nobody waits for them. */
  change(name: string, job: () => Promise<void>): Promise<void> | undefined {
    const writing = Promise.resolve(this.earlierChanges(name)).then(job);
    this.#onWrite(writing);
    const change = this.withTimeout(writing).then(() => {
      if (this.#changes.get(name) === change) this.#changes.delete(name);
    });
    this.#changes.set(name, change);
    return this.isPaused ? undefined : change;
  }

  /** Runs a change to every name. */
  clear(job: () => Promise<void>): Promise<void> {
    const earlier = [...this.#changes.values()];
    const clearing = this.withTimeout(earlier.length > 0 ? Promise.all(earlier).then(job) : job()).then(
      () => {
        if (this.#clearing === clearing) this.#clearing = undefined;
      },
    );
    return (this.#clearing = clearing);
  }

  /** Gives `undefined` if the job fails or times out. A timeout also pauses the use of the store. */
  withTimeout<Result>(job: Promise<Result>): Promise<Result | undefined> {
    return new Promise((resolve) => {
      let isOver = false;
      const end = (result: Result | undefined, hasFailed?: boolean): void => {
        if (hasFailed && !isOver) this.#onError();
        isOver = true;
        clearTimeout(timer);
        resolve(result);
      };
      const timer = setTimeout(() => {
        this.#pausedUntil = Date.now() + PAUSE_AFTER_TIMEOUT;
        end(undefined, true);
      }, STORE_TIMEOUT);
      job.then(end, () => end(undefined, true));
    });
  }
}
