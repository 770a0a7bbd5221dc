export type Random = ReturnType<typeof seededRandom>;

/** A repeatable source of test inputs: the same seed always gives the same sequence. */
export function seededRandom(seed: number) {
  let state = seed >>> 0;

  /** A fraction in [0, 1), from a Weyl sequence put through an integer hash. */
  function next(): number {
    state = (state + 0x9e3779b9) >>> 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  }

  /** Both ends are included. */
  const integer = (min: number, max: number): number => min + Math.floor(next() * (max - min + 1));
  const boolean = (probability = 0.5): boolean => next() < probability;
  const pick = <T>(items: readonly T[]): T => items[integer(0, items.length - 1)];
  const array = <T>(length: number, make: (index: number) => T): T[] =>
    Array.from({ length }, (_, index) => make(index));
  const bytes = (length: number): Buffer => Buffer.from(array(length, () => integer(0, 255)));

  function string(length: number, alphabet = 'abcdefghijklmnopqrstuvwxyz0123456789'): string {
    const characters = [...alphabet];
    return array(length, () => pick(characters)).join('');
  }

  return { next, integer, boolean, pick, array, bytes, string };
}
