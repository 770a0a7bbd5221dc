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
