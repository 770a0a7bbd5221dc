import { bytesOf, isNodeStream, isObject, kindOf } from '../../runtime/kinds';
import { decodeUtf8 } from '../../runtime/text/decode';
import { MASK, Masker, type MaskStyle, type SecretOptions } from './mask';

const MAX_TEXT_LENGTH = 1000;
const MAX_ENTRIES = 100;
const MAX_OBJECTS = 200;
const MAX_DEPTH = 5;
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
  let isLimited = !isWhole;
  let objects = 0;
  /** `path` has the keys that lead to the value, the last one first. */
  function copy(given: unknown, path: string[], isInSecret?: boolean): unknown {
    const [key = ''] = path;
    // In a body or in params, an instance of any class is data.
    const isData = isWhole && /^(data|params)$/.test(path[path.length - 1]) && !isNodeStream(given);
    if (isData && ArrayBuffer.isView(given) && !masker.isSecret(key, given)) {
      const text = decodeUtf8(bytesOf(given));
      const masked = masker.text(text);
      return masked === text ? given : masked;
    }
    const value: unknown =
      isData && isObject(given) && typeof given.toJSON === 'function' ? given.toJSON() : given;
    // The client's own `sessionId` only labels its calls.
    if (value == null || typeof value === 'boolean' || String(path) === 'sessionId') return value;
    const kind: string = Object.getPrototypeOf(value)?.constructor?.name ?? 'Object';
    const isSecret = masker.isSecret(key, value) || (key === 'key' && /tls|Options/.test(String(path)));
    if (/^(String|BigInt|URL|URLSearchParams)$/.test(kind)) {
      // More is masked than is shown, so that a secret is not cut in two before it is found.
      const text = String(value).slice(0, 4 * maxLength);
      if (isInSecret && !/user/i.test(key)) masker.hide(text, key);
      const masked = /^prox(y|ies)$/.test(key) && !PLAIN_PROXY.test(text) ? MASK : masker.field(key, text);
      if (isSecret) return MASK;
      return masked.length > maxLength ? `${masked.slice(0, maxLength)}…` : masked;
    }
    // A value with a cycle has no whole copy.
    isLimited ||= ancestors.includes(value);
    let result: unknown = `[${kind}]`;
    if (typeof value !== 'object' || kind === 'Date') result = value;
    else if (
      !(isLimited && (path.length >= MAX_DEPTH || ++objects > MAX_OBJECTS)) &&
      (/^(Object|Array|AxiosHeaders)$/.test(kind) || (isData && kindOf(value) === 'Object'))
    ) {
      const isList = Array.isArray(value);
      const fields = value as Record<string, unknown>;
      // A field may also be given as `[name, value]` or `{ name, value }`.
      const label = isList ? value.length === 2 && path.length > 1 && value[0] : fields.name;
      ancestors.push(value);
      const entries = (isList ? [...value.slice(0, maxEntries).entries()] : Object.entries(value))
        .filter(([, item]) => isList || item !== undefined)
        .slice(0, maxEntries)
        .map(([name, item]) => {
          const isLabelled =
            (name === 1 || name === 'value') && typeof label === 'string' && masker.isSecret(label, item);
          const own = isLabelled ? label : isList ? key : (name as string);
          return [name, copy(item, [own, ...path], isSecret || isInSecret)];
        });
      ancestors.pop();
      result = isList ? entries.map(([, item]) => item) : Object.fromEntries(entries);
    }
    // A secret object is walked all the same, so that the masker knows what it holds.
    return isSecret ? MASK : result;
  }
  return copy(root, []);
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
  maskObject({ ...sent?.headers, url: sent?.path }, masker);
  // A server may quote the header that `auth` makes. `btoa` takes only single bytes.
  const login = `${username}:${password}`;
  if (config.auth && /^[ -~]*$/.test(login) && typeof btoa === 'function') masker.hide(btoa(login), 'basic');
  return masker;
}
