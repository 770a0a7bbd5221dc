import { isObject, kindOf } from '../kinds';
import type { QueryStyle } from './types';

function encodeStrictly(value: unknown): string {
  return encodeURIComponent(String(value)).replace(
    /[!'()*]/g,
    (found) => `%${found.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}

function withDateAsText(value: unknown): unknown {
  return kindOf(value) === 'Date' ? (value as Date).toISOString() : value;
}

/** Writes what qs writes, for the few of its options that we offer. */
export function stringify(fields: unknown, style: QueryStyle = {}): string {
  const { arrayFormat = 'indices', allowDots, encoder = encodeStrictly } = style;
  const pairs: string[] = [];

  function add(name: string, given: unknown): void {
    const value = withDateAsText(given);
    const isList = Array.isArray(value);
    if (isList && arrayFormat === 'comma') {
      const items = value.map((item) => encoder(withDateAsText(item) ?? ''));
      if (items.length > 0) pairs.push(`${encoder(name)}=${items.join()}`);
    } else if (isObject(value)) {
      for (const [key, member] of Object.entries(value)) {
        if (!isList) add(allowDots ? `${name}.${key}` : `${name}[${key}]`, member);
        else
          add(arrayFormat === 'repeat' ? name : `${name}[${arrayFormat === 'indices' ? key : ''}]`, member);
      }
    } else if (value !== undefined && typeof value !== 'function') {
      pairs.push(`${encoder(name)}=${encoder(value ?? '')}`);
    }
  }

  for (const [name, value] of Object.entries(fields as object)) add(name, value);
  return pairs.join('&');
}
