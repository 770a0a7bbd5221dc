import {
  isFormData,
  isIterable as hasOwnIterator,
  isNodeStream,
  isObject,
  isPlainObject,
  isStandardFormData,
  kindOf,
} from '../../runtime/kinds';

type Predicate = (value: unknown) => boolean;

const KINDS =
  'Array ArrayBuffer Blob Boolean Date File FileList Headers Number ReadableStream RegExp Request Response String Undefined URLSearchParams';

const member = (value: unknown, key: PropertyKey): unknown => Object(value)[key];
const isFunction: Predicate = (value) => typeof value === 'function';
const isIterable: Predicate = (value) => isFunction(member(value, Symbol.iterator));

/** axios hands these to a serializer's `visitor`, beside the three helpers that its types declare. */
export function visitorPredicates(): Record<string, Predicate> {
  const predicates: Record<string, Predicate> = {
    isArrayBufferView: ArrayBuffer.isView,
    isAsyncFn: (value) => kindOf(value) === 'AsyncFunction',
    isBuffer: (value) => ArrayBuffer.isView(value) && 'isBuffer' in value.constructor,
    isContextDefined: (value) => value !== undefined && value !== globalThis,
    isEmptyObject: (value) => isPlainObject(value) && Object.keys(value).length === 0,
    isFormData,
    isFunction,
    isHTMLForm: (value) => kindOf(value) === 'HTMLFormElement',
    isIterable,
    isObject,
    isPlainObject,
    isReactNative: (value) => member(value, 'getParts') !== undefined,
    isReactNativeBlob: (value) => member(value, 'uri') !== undefined,
    isSafeIterable: (value) => typeof value === 'string' || hasOwnIterator(value),
    isSpecCompliantForm: isStandardFormData,
    isStream: isNodeStream,
    isThenable: (value) => isFunction(member(value, 'then')) && isFunction(member(value, 'catch')),
    isTypedArray: (value) => ArrayBuffer.isView(value) && kindOf(value) !== 'DataView',
  };
  for (const kind of KINDS.split(' ')) predicates[`is${kind}`] = (value) => kindOf(value) === kind;
  return predicates;
}
