/** Defines a property that can be assigned to and deleted, and that is hidden unless `enumerable`. */
export function defineValue<T>(target: T, name: PropertyKey, value: unknown, enumerable?: boolean): T {
  return Object.defineProperty(target, name, { value, enumerable, writable: true, configurable: true });
}

/** Defines a property that is computed on access. Plugins assign fields of the same names, which then win. */
export function defineComputed<T>(target: T, name: string, compute: (owner: T) => unknown): void {
  Object.defineProperty(target, name, {
    configurable: true,
    get(this: T): unknown {
      return compute(this);
    },
    set(this: T, value: unknown): void {
      defineValue(this, name, value, true);
    },
  });
}

/** Copies methods and accessors, hidden as those of a class are. */
export function defineMembers(target: object, members: object): void {
  for (const [name, member] of Object.entries(Object.getOwnPropertyDescriptors(members))) {
    if (name !== 'constructor') Object.defineProperty(target, name, { ...member, enumerable: false });
  }
}

/** `Object.hasOwn` is newer than the browsers that we run in. */
export function hasOwn(target: object, key: PropertyKey): boolean {
  return Object.prototype.hasOwnProperty.call(target, key);
}
