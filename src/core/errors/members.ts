import { isObject } from '../../runtime/kinds';
import { bare, defineValue, hasOwn } from '../../runtime/properties';

const MEMBERS = ['config', 'request', 'response'] as const;
type Members = Partial<Record<(typeof MEMBERS)[number], unknown>>;
/** It is a function, so that no inspector shows the values. It is no symbol, as many copiers leave those out. */
type Holder = Members & { _members?(): Members };

/** Errors share these. V8 puts each new getter in its old generation, where a closure would keep the whole call. */
const ACCESSORS: PropertyDescriptor[] = /* @__PURE__ */ MEMBERS.map((name) =>
  bare({
    get(this: Holder): unknown {
      return this._members?.()[name];
    },
    set(this: Holder, value: unknown): void {
      membersOf(this)[name] = value;
    },
    configurable: true,
  }),
);

function membersOf(error: Holder): Members {
  if (hasOwn(error, '_members')) return error._members!();
  const members: Members = {
    config: undefined,
    request: undefined,
    response: undefined,
    ...error._members?.(),
  };
  defineValue(error, '_members', () => members);
  return members;
}

/** Node prints an uncaught error without its custom inspector, but does not show what a getter returns. */
export function putBehindGetters(error: Holder): void {
  if (!hasOwn(error, '_members') && !Object.isExtensible(error)) return;
  MEMBERS.forEach((name, index) => {
    const value = error[name];
    if (!isObject(value) || Object.getOwnPropertyDescriptor(error, name)?.get === ACCESSORS[index].get)
      return;
    membersOf(error)[name] = value;
    Reflect.defineProperty(error, name, ACCESSORS[index]);
  });
}
