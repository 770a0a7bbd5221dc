import { bytesOf, isNodeStream, isObject, kindOf } from '../../runtime/kinds';
import { defineValue } from '../../runtime/properties';
import { decodeUtf8 } from '../../runtime/text/decode';
import { MASK, Masker, type MaskStyle, type SecretOptions } from './mask';

const MAX_TEXT_LENGTH = 1000;
const MAX_ENTRIES = 100;
const MAX_OBJECTS = 200;
const MAX_DEPTH = 5;
const TEXT_KINDS = ['String', 'BigInt', 'URL', 'URLSearchParams'];
const PLAIN_KINDS = ['Object', 'Array', 'AxiosHeaders'];
/** In any other spelling, a proxy's password could be anywhere. */
const PLAIN_PROXY = /^pac|^\w+:\/\/(\w+:(?!\d+@)[\w%]*@)?[\w.-]+(:\d+)?\/?$/;

/**
 * A copy of `root` without secrets. Agents, jars, streams and the like become their names. The copy is short enough
 * for a log, unless `isWhole`.
 */
export function maskObject(root: unknown, masker: Masker, isWhole?: boolean): unknown {
  const maxLength = isWhole ? Infinity : MAX_TEXT_LENGTH;
  const maxEntries = isWhole ? Infinity : MAX_ENTRIES;
  const ancestors: unknown[] = [];
  /** The keys that lead to the value that is being copied. */
  const path: string[] = [];
  let isLimited = !isWhole;
  let objects = 0;

  function copyText(value: unknown, key: string, isInSecret?: boolean): string {
    // More is masked than is shown, so that a secret is not cut in two before it is found.
    const text = String(value).slice(0, 4 * maxLength);
    if (isInSecret && !/user/i.test(key)) masker.hide(text, key);
    const isOddProxy = (key === 'proxy' || key === 'proxies') && !PLAIN_PROXY.test(text);
    const masked = isOddProxy ? MASK : masker.field(key, text);
    return masked.length > maxLength ? `${masked.slice(0, maxLength)}…` : masked;
  }

  function copyMembers(value: Record<string, unknown>, key: string, isInSecret?: boolean): object {
    const isList = Array.isArray(value);
    // A field may also be given as `[name, value]` or `{ name, value }`.
    const label = isList ? value.length === 2 && path.length > 1 && value[0] : value.name;
    const copyMember = (item: unknown, name: string, mayBeLabelled: boolean): unknown => {
      const own = mayBeLabelled && typeof label === 'string' && masker.isSecret(label, item) ? label : name;
      path.push(own);
      const result = copy(item, own, isInSecret);
      path.pop();
      return result;
    };
    if (isList)
      return [...value.slice(0, maxEntries)].map((item, index) => copyMember(item, key, index === 1));
    const result: Record<string, unknown> = {};
    let count = 0;
    for (const name of Object.keys(value)) {
      const item = value[name];
      if (item === undefined) continue;
      if (++count > maxEntries) break;
      const member = copyMember(item, name, name === 'value');
      // Assigning to a name such as `__proto__` would make no field.
      if (name in Object.prototype) defineValue(result, name, member, true);
      else result[name] = member;
    }
    return result;
  }

  function copy(given: unknown, key: string, isInSecret?: boolean): unknown {
    // In a body or in params, an instance of any class is data.
    const isData = isWhole && (path[0] === 'data' || path[0] === 'params') && !isNodeStream(given);
    if (isData && ArrayBuffer.isView(given) && !masker.isSecret(key, given)) {
      const text = decodeUtf8(bytesOf(given));
      const masked = masker.text(text);
      return masked === text ? given : masked;
    }
    const value: unknown =
      isData && isObject(given) && typeof given.toJSON === 'function' ? given.toJSON() : given;
    // The client's own `sessionId` only labels its calls.
    if (value == null || typeof value === 'boolean' || (key === 'sessionId' && path.length === 1))
      return value;
    const isSecret = masker.isSecret(key, value) || (key === 'key' && /tls|Options/.test(String(path)));
    let result: unknown = value;
    if (typeof value === 'string' || typeof value === 'bigint') result = copyText(value, key, isInSecret);
    else if (typeof value === 'object') {
      const kind: string = Object.getPrototypeOf(value)?.constructor?.name ?? 'Object';
      // A value with a cycle has no whole copy.
      isLimited ||= ancestors.includes(value);
      if (TEXT_KINDS.includes(kind)) result = copyText(value, key, isInSecret);
      else if (kind === 'Date') result = value;
      else if (
        !(isLimited && (path.length >= MAX_DEPTH || ++objects > MAX_OBJECTS)) &&
        (PLAIN_KINDS.includes(kind) || (isData && kindOf(value) === 'Object'))
      ) {
        ancestors.push(value);
        result = copyMembers(value as Record<string, unknown>, key, isSecret || isInSecret);
        ancestors.pop();
      } else result = `[${kind}]`;
    }
    // A secret is walked all the same, so that the masker knows what it holds.
    return isSecret ? MASK : result;
  }
  return copy(root, '');
}

/** A masker that knows the secrets of a call. `sent` is a request of that call, as it left. */
export function maskerOf(
  config: SecretOptions & { auth?: { username?: string; password?: string } | null } = {},
  sent?: { headers: object; path: string },
  style?: MaskStyle,
): Masker {
  const masker = new Masker(style).use(config);
  const { username = '', password = '' } = config.auth ?? {};
  maskObject({ ...config }, masker);
  if (sent) for (const fields of [{ ...sent.headers }, { url: sent.path }]) maskObject(fields, masker);
  // A server may quote the header that `auth` makes. `btoa` takes only single bytes.
  const login = `${username}:${password}`;
  if (config.auth && /^[ -~]*$/.test(login) && typeof btoa === 'function') masker.hide(btoa(login), 'basic');
  return masker;
}
