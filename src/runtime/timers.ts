/** Timers fire at once when given more than this. */
export const LONGEST_TIMER: number = 2 ** 31 - 1;

/** Settles as `work` does, or gives `undefined` once the time is up. It leaves no timer behind. */
export function within<T>(milliseconds: number, work: Promise<T>): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => resolve(undefined), milliseconds);
    const stop = (): void => clearTimeout(timer);
    work.then(stop, stop);
    work.then(resolve, reject);
  });
}

/** Reads a `timeout`, which may be text, as from the environment. Any unit but milliseconds gives NaN. */
export function millisecondsIn(timeout: unknown): number {
  return Math.trunc(
    Number(typeof timeout === 'string' ? timeout.replace(/m(s|illi)\w*\s*$/i, '') : timeout || 0),
  );
}
