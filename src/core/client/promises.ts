/** The same as `Promise.all`. */
export function all<T>(values: (T | Promise<T>)[]): Promise<T[]> {
  return Promise.all(values);
}

/** Wraps `callback` so that it takes its arguments as one array. */
export function spread<T, R>(callback: (...values: T[]) => R): (values: T[]) => R {
  return (values) => callback(...values);
}
