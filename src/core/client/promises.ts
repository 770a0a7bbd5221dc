export function all<T>(values: (T | Promise<T>)[]): Promise<T[]> {
  return Promise.all(values);
}

export function spread<T, R>(callback: (...values: T[]) => R): (values: T[]) => R {
  return (values) => callback(...values);
}
