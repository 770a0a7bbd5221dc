// What the browser builds call in place of built-ins that came after ES2018. The source uses the built-ins, and
// scripts/build/old-browsers.mts swaps them. Each takes only the arguments that the source passes.
import { defineValue } from './properties';

export const globalObject: object = typeof globalThis === 'undefined' ? self : globalThis;

export function flatMap<T>(list: T[], map: (item: T, index: number) => unknown): unknown[] {
  const all: unknown[] = [];
  for (const item of list.map(map)) for (const each of Array.isArray(item) ? item : [item]) all.push(each);
  return all;
}

export function flat(list: unknown[]): unknown[] {
  return flatMap(list, (item) => item);
}

export function at<T>(list: ArrayLike<T>, index: number): T | undefined {
  return list[index < 0 ? list.length + index : index];
}

export function fromEntries(entries: Iterable<[string, unknown]>): object {
  const object = {};
  for (const [name, value] of entries) defineValue(object, name, value, true);
  return object;
}

export function* matchAll(text: string, pattern: RegExp): Generator<RegExpExecArray> {
  const own = new RegExp(pattern);
  for (let match; (match = own.exec(text)); yield match) if (!match[0]) own.lastIndex++;
}

export function allSettled(promises: unknown[]): Promise<object[]> {
  return Promise.all(
    promises.map((each) =>
      Promise.resolve(each).then(
        (value) => ({ status: 'fulfilled', value }),
        (reason) => ({ status: 'rejected', reason }),
      ),
    ),
  );
}
