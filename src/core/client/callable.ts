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

/**
 * A function that makes requests with `client`, and has its members as bound own properties. As in axios,
 * they can be destructured or replaced one by one, and replacing one does not affect the others.
 */
export function toCallable(client: Axios): object {
  const callable = tiedTo(client, client.request) as unknown as Record<PropertyKey, unknown>;
  // A preset's `Axios` has all the members of the base class as its own.
  for (let owner: object = client; owner !== Axios.prototype; owner = Object.getPrototypeOf(owner)) {
    for (const name of Reflect.ownKeys(owner)) {
      if (name === 'constructor' || name === SESSION || hasOwn(callable, name)) continue;
      const member = Object.getOwnPropertyDescriptor(owner, name)!;
      if (hasOwn(member, 'get')) define(callable, name, accessorFor(name));
      else callable[name] = typeof member.value === 'function' ? tiedTo(client, member.value) : member.value;
    }
  }
  return defineValue(callable, CLIENT, () => client);
}
