import { define, descriptorsOf, hasOwn } from '../../runtime/properties';
import { BARE_SESSION, sessionOf, sessions } from '../feature/session';
import { type Axios, PRESET_MEMBERS } from './axios';

const clients = new WeakMap<object, Axios>();

export function clientBehind(value: unknown): Axios | undefined {
  return clients.get(value as object);
}

/** Not `bind`: automatic mocks take a function named `bound …` for one that has no `this`. */
function tiedTo(client: Axios, method: Function): (...args: unknown[]) => unknown {
  return function (...args) {
    return method.apply(client, args);
  };
}

/**
 * A function that makes requests with `client`, and has its members as bound own properties. As in axios,
 * they can be destructured or replaced one by one, and replacing one does not affect the others.
 */
export function toCallable(client: Axios): object {
  const callable = tiedTo(client, client.request);
  for (let owner: object = client; owner !== Object.prototype; owner = Object.getPrototypeOf(owner)) {
    for (const [name, { value, get }] of descriptorsOf(owner)) {
      if (['constructor', BARE_SESSION, PRESET_MEMBERS].includes(name) || hasOwn(callable, name)) continue;
      if (!get) Reflect.set(callable, name, typeof value === 'function' ? tiedTo(client, value) : value);
      else {
        // A plugin may assign to a name that is read-only here. Its value then replaces ours.
        const set = (next: unknown): unknown =>
          Reflect.set(client, name, next) || define(callable, name, { value: next, writable: true });
        define(callable, name, { get: get.bind(client), set, configurable: true });
      }
    }
  }
  clients.set(callable, client);
  sessions.set(callable, sessionOf(client));
  return callable;
}
