import { define, defineValue, hasOwn } from '../../runtime/properties';
import { CLIENT, clientBehind, SESSION } from '../feature/session';
import { Axios } from './axios';

/** Not `bind`: automatic mocks take a function named `bound …` for one that has no `this`. */
function tiedTo(client: Axios, method: Function): (...args: unknown[]) => unknown {
  return function (...args) {
    return method.apply(client, args);
  };
}

/** All clients share these, because V8 keeps an accessor's functions, and all they hold, until a full collection. */
const accessors = new Map<PropertyKey, PropertyDescriptor>();

function accessorFor(name: PropertyKey): PropertyDescriptor {
  if (!accessors.has(name)) {
    accessors.set(name, {
      configurable: true,
      get(this: object): unknown {
        const client = clientBehind(this);
        // An automatic mock has no client behind it.
        return client === this ? undefined : Reflect.get(client, name);
      },
      // A plugin may assign to a name that is read-only here. Its value then replaces ours.
      set(this: object, value: unknown): void {
        const client = clientBehind(this);
        if (client === this || !Reflect.set(client, name, value)) defineValue(this, name, value);
      },
    });
  }
  return accessors.get(name)!;
}

type Members = Record<PropertyKey, unknown>;

/** The members of a class, sorted once for all its callable clients. */
interface Layout {
  /** How many keys its prototypes had then. Plugins add more. */
  count: number;
  /** The names of its methods and other values, which are read afresh for each client. */
  values: PropertyKey[];
  /** The prototype of its callable clients, with its accessors. */
  shared: object;
}

const layouts = new WeakMap<object, Layout>();

/** A function needs its own `name` and `length`. */
const isPassedOn = (name: PropertyKey): boolean =>
  name !== 'constructor' && name !== SESSION && !hasOwn(tiedTo, name);

const isAccessor = (owner: object, name: PropertyKey): boolean =>
  hasOwn(Object.getOwnPropertyDescriptor(owner, name)!, 'get');

function layoutOf(prototype: object): Layout {
  const owners: object[] = [];
  // A preset's `Axios` has all the members of the base class as its own.
  for (let owner = prototype; owner !== Axios.prototype; owner = Object.getPrototypeOf(owner))
    owners.push(owner);
  const count = owners.reduce((sum, owner) => sum + Reflect.ownKeys(owner).length, 0);
  const known = layouts.get(prototype);
  if (known?.count === count) return known;

  const layout: Layout = { count, values: [], shared: Object.create(Function.prototype) };
  for (const owner of owners) {
    for (const name of Reflect.ownKeys(owner).filter(isPassedOn)) {
      if (layout.values.includes(name) || hasOwn(layout.shared, name)) continue;
      if (isAccessor(owner, name)) define(layout.shared, name, accessorFor(name));
      else layout.values.push(name);
    }
  }
  layouts.set(prototype, layout);
  return layout;
}

/**
 * A function that makes requests with `client`, and has its methods as bound own properties. As in axios,
 * they can be destructured or replaced one by one, and replacing one does not affect the others.
 */
export function toCallable(client: Axios): object {
  const prototype: Members = Object.getPrototypeOf(client);
  const { values, shared } = layoutOf(prototype);
  const callable: Members = Object.setPrototypeOf(tiedTo(client, client.request), shared);
  const bound = (value: unknown): unknown => (typeof value === 'function' ? tiedTo(client, value) : value);
  for (const name of values) callable[name] = bound(prototype[name]);
  // Its own members, such as those of a listed feature, take the place of its class's.
  for (const name of Reflect.ownKeys(client).filter(isPassedOn)) {
    if (isAccessor(client, name)) define(callable, name, accessorFor(name));
    else defineValue(callable, name, bound(Reflect.get(client, name)), true);
  }
  return defineValue(callable, CLIENT, () => client);
}
