import { isObject, kindOf } from '../../runtime/kinds';

// oxlint-disable-next-line no-control-regex -- JSON escapes these
const ESCAPED = /["\\\x00-\x1f\ud800-\udfff]/;
/** Below this length, calling `JSON.stringify` costs more than the string does. */
const SHORT_TEXT = 32;

function quote(text: string): string {
  return text.length < SHORT_TEXT && !ESCAPED.test(text) ? `"${text}"` : JSON.stringify(text);
}

/** A boxed primitive, or what `JSON.rawJSON` made. */
function isWrapper(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  if (!prototype) return (JSON as { isRawJSON?(value: object): boolean }).isRawJSON?.(value) === true;
  return prototype !== Object.prototype && /^(Number|String|Boolean|BigInt)$/.test(kindOf(value));
}

/**
 * `JSON.stringify`, but a BigInt is written as a number. A replacer could only put in a marker, to be found
 * again afterwards, and that takes half as long again.
 */
export function stringifyBigJson(data: unknown): string | undefined {
  const ancestors: object[] = [];
  /** The objects of a list mostly have the same keys. */
  const labels = new Map<string, string>();

  function writeItems(items: unknown[]): string {
    let text = '';
    for (let index = 0; index < items.length; index++)
      text += (text && ',') + (write(items[index], index) ?? 'null');
    return `[${text}]`;
  }

  function writeFields(fields: Record<string, unknown>): string {
    let text = '';
    for (const key of Object.keys(fields)) {
      const value = write(fields[key], key);
      if (value === undefined) continue;
      let label = labels.get(key);
      if (!label) labels.set(key, (label = `${quote(key)}:`));
      text += (text && ',') + label + value;
    }
    return `{${text}}`;
  }

  function write(given: unknown, key: string | number): string | undefined {
    // A `toJSON` that a program has given to BigInts is passed over.
    const toJSON = (isObject(given) || typeof given === 'function') && (given as { toJSON?: unknown }).toJSON;
    const value: unknown = typeof toJSON === 'function' ? toJSON.call(given, String(key)) : given;
    if (typeof value === 'string') return quote(value);
    if (typeof value === 'bigint' || Number.isFinite(value)) return `${value}`;
    if (!isObject(value) || (!Array.isArray(value) && isWrapper(value))) return JSON.stringify(value);
    // The runtime's own error says where the cycle is.
    if (ancestors.includes(value))
      JSON.stringify(value, (_key, each) => (typeof each === 'bigint' ? 0 : each));
    ancestors.push(value);
    const text = Array.isArray(value) ? writeItems(value) : writeFields(value);
    ancestors.pop();
    return text;
  }

  return write(data, '');
}
