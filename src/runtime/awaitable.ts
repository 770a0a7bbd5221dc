// One body of code serves synchronous and asynchronous jars, and makes a promise only for the latter.

export type Awaitable<T> = T | PromiseLike<T>;

export function isPending<T>(value: Awaitable<T>): value is PromiseLike<T> {
  return typeof (value as PromiseLike<T> | undefined)?.then === 'function';
}

export function after<T, R>(value: Awaitable<T>, proceed: (value: T) => Awaitable<R>): Awaitable<R> {
  return isPending(value) ? Promise.resolve(value).then(proceed) : proceed(value);
}

/** Maps `items`, waiting for each result before it starts on the next. */
export function inTurn<T, R>(items: readonly T[], map: (item: T) => Awaitable<R>): Awaitable<R[]> {
  const results: R[] = [];
  const finish = async (pending: PromiseLike<R>): Promise<R[]> => {
    results.push(await pending);
    for (const item of items.slice(results.length)) results.push(await map(item));
    return results;
  };
  for (const item of items) {
    const result = map(item);
    if (isPending(result)) return finish(result);
    results.push(result);
  }
  return results;
}

/** `try` and `catch`, for a failure that may be thrown or rejected. */
export function recovering<T>(
  run: () => Awaitable<T>,
  recover: (error: unknown) => Awaitable<T>,
): Awaitable<T> {
  try {
    const result = run();
    return isPending(result) ? Promise.resolve(result).catch(recover) : result;
  } catch (error) {
    return recover(error);
  }
}
