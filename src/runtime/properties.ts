/** Takes the prototype off an object, so that nothing added to `Object.prototype` can pose as its field. */
export function bare<T extends object>(object: T): T {
  return Object.setPrototypeOf(object, null);
}

/** A copy with changes. On Node 20, a spread that then gains keys costs microseconds. */
export function amend<Base, const Changes extends object>(
  base: Base,
  changes: Changes,
): NonNullable<Base> & Changes {
  return Object.assign({}, base!, changes);
}

/** `Object.defineProperty`, which would throw if `Object.prototype` had a `get` or a `value`. */
export function define<T>(target: T, name: PropertyKey, descriptor: PropertyDescriptor): T {
  const all = Object.prototype;
  const isPolluted =
    'get' in all ||
    'set' in all ||
    'value' in all ||
    'writable' in all ||
    'enumerable' in all ||
    'configurable' in all;
  // V8 reads a descriptor much faster with its prototype, so that is taken off only if it would do harm.
  return Object.defineProperty(target, name, isPolluted ? bare(descriptor) : descriptor);
}

/** A member of a program's object or of its class, but not one that was added to `Object.prototype`. */
export function memberOf<T extends object, Key extends keyof T>(object: T, key: Key): T[Key] | undefined {
  return hasOwn(object, key) || object[key] !== ({} as T)[key] ? object[key] : undefined;
}

/** Defines a property that can be assigned to and deleted, and that is hidden unless `enumerable`. */
export function defineValue<T>(target: T, name: PropertyKey, value: unknown, enumerable?: boolean): T {
  return define(target, name, { value, enumerable, writable: true, configurable: true });
}

/** Describes a property that is computed on access. Plugins assign fields of the same names, which then win. */
export function computed<T>(name: string, compute: (owner: T) => unknown): PropertyDescriptor {
  return {
    configurable: true,
    get(this: T): unknown {
      return compute(this);
    },
    set(this: T, value: unknown): void {
      defineValue(this, name, value, true);
    },
  };
}

export function defineComputed<T>(target: T, name: string, compute: (owner: T) => unknown): void {
  define(target, name, computed(name, compute));
}

/** Copies methods and accessors, hidden as those of a class are. */
export function defineMembers(target: object, members: object): void {
  for (const name of Reflect.ownKeys(members)) {
    if (name !== 'constructor')
      define(target, name, { ...Object.getOwnPropertyDescriptor(members, name), enumerable: false });
  }
}

/** `Object.hasOwn` is newer than the browsers that we run in. */
export function hasOwn(target: object, key: PropertyKey): boolean {
  return Object.prototype.hasOwnProperty.call(target, key);
}
