import { isIterable, isObject, isPlainObject, kindOf } from '../../runtime/kinds';
import {
  findName,
  isAbsent,
  isHeaderBlock,
  parseHeaderBlock,
  parseParameters,
  parseWords,
  toStoredValue,
} from './syntax';
import { define } from '../../runtime/properties';

/**
 * A header's value. `null` and `false` keep the header from being sent, and a plain `set` does not replace
 * `false`.
 */
export type AxiosHeaderValue = AxiosHeaders | string | string[] | number | boolean | null;

/** The `name=value` parameters of a header. */
export type AxiosHeaderParameters = Record<string, string>;

/** Headers as a plain object. */
export interface RawAxiosHeaders {
  [name: string]: AxiosHeaderValue;
}

type HeaderPairs = Iterable<readonly [string, AxiosHeaderValue]>;
type HeaderSource = RawAxiosHeaders | AxiosHeaders | HeaderPairs | string | null | undefined;
type Matcher = string | RegExp | ((this: AxiosHeaders, value: string, name: string) => boolean);
// oxlint-disable-next-line typescript/no-explicit-any -- as loose as axios's public type
type Parser = (this: AxiosHeaders, value: AxiosHeaderValue, name: string) => any;

type Setter = (value: AxiosHeaderValue, rewrite?: boolean | Matcher) => AxiosHeaders;
type Tester = (matcher?: Matcher) => boolean;

interface Getter {
  (parser?: RegExp): RegExpExecArray | null;
  (matcher?: Matcher): AxiosHeaderValue;
}

interface ParsingGetter {
  (parser: typeof AxiosHeaders.parseParameters): AxiosHeaderParameters;
  (parser: RegExp): RegExpExecArray | null;
  (parser?: true | Parser): AxiosHeaderValue;
}

/** A set of headers. Its methods ignore the case of names, and each header is also a property. */
export class AxiosHeaders {
  // oxlint-disable-next-line typescript/no-explicit-any -- as loose as axios's public type
  [name: string]: any;

  /** Reads Accept, as `get` does. */
  declare getAccept: Getter;
  /** Writes Accept, as `set` does. */
  declare setAccept: Setter;
  /** Tests for Accept, as `has` does. */
  declare hasAccept: Tester;
  /** Reads Accept-Encoding, as `get` does. */
  declare getAcceptEncoding: ParsingGetter;
  /** Writes Accept-Encoding, as `set` does. */
  declare setAcceptEncoding: Setter;
  /** Tests for Accept-Encoding, as `has` does. */
  declare hasAcceptEncoding: Tester;
  /** Reads Authorization, as `get` does. */
  declare getAuthorization: Getter;
  /** Writes Authorization, as `set` does. */
  declare setAuthorization: Setter;
  /** Tests for Authorization, as `has` does. */
  declare hasAuthorization: Tester;
  /** Reads Content-Encoding, as `get` does. */
  declare getContentEncoding: ParsingGetter;
  /** Writes Content-Encoding, as `set` does. */
  declare setContentEncoding: Setter;
  /** Tests for Content-Encoding, as `has` does. */
  declare hasContentEncoding: Tester;
  /** Reads Content-Length, as `get` does. */
  declare getContentLength: Getter;
  /** Writes Content-Length, as `set` does. */
  declare setContentLength: Setter;
  /** Tests for Content-Length, as `has` does. */
  declare hasContentLength: Tester;
  /** Reads Content-Type, as `get` does. */
  declare getContentType: Getter;
  /** Writes Content-Type, as `set` does. */
  declare setContentType: Setter;
  /** Tests for Content-Type, as `has` does. */
  declare hasContentType: Tester;
  /** Reads User-Agent, as `get` does. */
  declare getUserAgent: Getter;
  /** Writes User-Agent, as `set` does. */
  declare setUserAgent: Setter;
  /** Tests for User-Agent, as `has` does. */
  declare hasUserAgent: Tester;

  constructor(headers?: HeaderSource) {
    if (headers) this.set(headers);
  }

  /** Makes an instance, or returns `headers` if it already is one. */
  static from(headers?: HeaderSource): AxiosHeaders {
    return headers instanceof this ? headers : new this(headers);
  }

  /** Merges headers into a new instance. Later values win. */
  static concat(...sources: HeaderSource[]): AxiosHeaders {
    const headers = new this();
    for (const source of sources) headers.set(source);
    return headers;
  }

  /** A parser for `get`: the `name=value` parameters of a header, unquoted. */
  static parseParameters(value: AxiosHeaderValue): AxiosHeaderParameters {
    return parseParameters(String(value));
  }

  /** Adds shortcuts: `X-Trace` gives `getXTrace`, `setXTrace` and `hasXTrace`. */
  static accessor(names: string | string[]): AxiosHeaders {
    for (const name of [names].flat()) {
      const suffix = capitalizeWords(name).replace(/[-\s]/g, '');
      for (const verb of ['get', 'set', 'has']) {
        const shortcut = verb + suffix.replace(/_([a-z\d])/g, (_, first) => first.toUpperCase());
        defineMethod(this.prototype, shortcut, function (this: AxiosHeaders, first, second) {
          return this[verb](name, first, second);
        });
      }
    }
    // axios returns the class, though its types promise an instance.
    return this as unknown as AxiosHeaders;
  }

  /**
   * Sets headers. If `rewrite` is false, an existing value stays. If it is true, even `false` is replaced.
   */
  set(name?: string, value?: AxiosHeaderValue, rewrite?: boolean | Matcher): AxiosHeaders;
  set(headers?: HeaderSource, rewrite?: boolean): AxiosHeaders;
  set(target?: unknown, valueOrRewrite?: unknown, rewrite?: unknown): AxiosHeaders {
    if (isObject(target) || (typeof target === 'string' && isHeaderBlock(target))) {
      const fields = toFields(target);
      const keys = Object.keys(this);
      for (const name of Object.keys(fields)) store(this, keys, name, fields[name], valueOrRewrite);
    } else if (target !== undefined && target !== null) {
      store(this, Object.keys(this), String(target), valueOrRewrite, rewrite);
    }
    return this;
  }

  /** Returns a header's value, or what `parser` makes of it. */
  get(name: string, parser: typeof AxiosHeaders.parseParameters): AxiosHeaderParameters;
  get(name: string, parser: RegExp): RegExpExecArray | null;
  get(name: string, parser?: true | Parser): AxiosHeaderValue;
  get(name: string, parser?: true | RegExp | Parser): unknown {
    const key = keyOf(this, name);
    if (key === undefined) return undefined;
    const value = this[key];
    if (!parser) return value;
    if (parser === true) return parseWords(String(value));
    if (typeof parser === 'function') return parser.call(this, value, key);
    if (kindOf(parser) === 'RegExp') return parser.exec(value);
    throw new TypeError('parser must be boolean|regexp|function');
  }

  /** Tells whether a header is set, and matches if you give a matcher. */
  has(name: string, matcher?: Matcher): boolean {
    const key = keyOf(this, name);
    return key !== undefined && this[key] !== undefined && matches(this, key, this[key], matcher);
  }

  /** Removes headers by name, and tells whether any was removed. */
  delete(names: string | string[], matcher?: Matcher): boolean {
    if (Array.isArray(names)) return names.filter((name) => this.delete(name, matcher)).length > 0;
    const key = keyOf(this, names);
    return key !== undefined && matches(this, key, this[key], matcher) && delete this[key];
  }

  /** Removes every header, or those whose name matches. */
  clear(matcher?: Matcher): boolean {
    const keys = Object.keys(this).filter((key) => matches(this, key, key, matcher));
    for (const key of keys) delete this[key];
    return keys.length > 0;
  }

  /** Merges names that differ only in case, and turns values into text. */
  normalize(format?: boolean): AxiosHeaders {
    const kept: string[] = [];
    for (const key of Object.keys(this)) {
      const value = toStoredValue(this[key]);
      const name = format ? capitalizeWords(key) : key.trim();
      let target = findName(kept, name);
      if (target === undefined) kept.push((target = name === key ? key : propertyFor(name)));
      if (target !== key) delete this[key];
      this[target] = value;
    }
    return this;
  }

  /** Merges headers into a new instance. Later values win. */
  concat(...sources: HeaderSource[]): AxiosHeaders {
    return (this.constructor as typeof AxiosHeaders).concat(this, ...sources);
  }

  /** Returns each Set-Cookie line. */
  getSetCookie(): string[] {
    const value = this.get('set-cookie');
    return isAbsent(value) ? [] : Array.isArray(value) ? value : [value as string];
  }

  /** Returns the headers as a plain object. With `asStrings`, a list of values is joined. */
  toJSON(asStrings: true): Record<string, string>;
  toJSON(asStrings?: boolean): Record<string, string | string[]>;
  toJSON(asStrings?: boolean): Record<string, string | string[]> {
    const fields: Record<string, string | string[]> = Object.create(null);
    for (const [name, value] of Object.entries(this)) {
      if (isAbsent(value)) continue;
      fields[name] = asStrings && Array.isArray(value) ? value.join(', ') : value;
    }
    return fields;
  }

  /** Returns one `name: value` line for each header. */
  toString(): string {
    return Array.from(this, ([name, value]) => `${name}: ${value}`).join('\n');
  }

  /** Gives a `[name, value]` pair for each header of `toJSON()`. */
  [Symbol.iterator](): IterableIterator<[string, AxiosHeaderValue]> {
    return Object.entries(this.toJSON()).values();
  }
}

/** True also for the class of another copy of this package, or of axios. */
export function isAxiosHeaders(value: unknown): value is AxiosHeaders {
  return (
    isObject(value) && value[Symbol.toStringTag] === 'AxiosHeaders' && typeof value.normalize === 'function'
  );
}

/** Any source of headers as an object with a property for each. May be the source itself. */
export function toFields(source: object | string): Record<string, unknown> {
  if (typeof source === 'string') return parseHeaderBlock(source);
  if (isPlainObject(source) || isAxiosHeaders(source) || !isIterable(source)) {
    return source as Record<string, unknown>;
  }
  const fields: Record<string, unknown> = Object.create(null);
  // Only the lists that are made here may be added to: the others are the caller's.
  const repeated = new Set<string>();
  for (const pair of source) {
    if (!Array.isArray(pair)) throw new TypeError('Object iterator must return a key-value pair');
    const [name, value] = pair;
    if (!(name in fields)) fields[name] = value;
    else if (repeated.has(name)) (fields[name] as unknown[]).push(...[value].flat());
    else {
      repeated.add(name);
      fields[name] = [fields[name], value].flat();
    }
  }
  return fields;
}

/** A header named like a member (`get`, `constructor`) is kept capitalized, so as not to hide it. */
export function propertyFor(name: string): string {
  return name in AxiosHeaders.prototype ? capitalize(name) : name;
}

function capitalize(word: string): string {
  return word.replace(/[a-z\d]/i, (first) => first.toUpperCase());
}

function capitalizeWords(name: string): string {
  return name.trim().toLowerCase().replace(/\w+/g, capitalize);
}

function keyOf(headers: AxiosHeaders, name: unknown): string | undefined {
  return name ? findName(Object.keys(headers), String(name).trim()) : undefined;
}

function store(
  headers: AxiosHeaders,
  keys: string[],
  spelling: string,
  value: unknown,
  rewrite: unknown,
): void {
  const name = spelling.trim();
  if (!name) return;
  let key = findName(keys, name);
  const current = key === undefined ? undefined : headers[key];
  if (key === undefined) keys.push((key = propertyFor(name)));
  if (current === undefined || (rewrite === undefined ? current !== false : rewrite === true)) {
    headers[key] = toStoredValue(value);
  }
}

function matches(headers: AxiosHeaders, key: string, text: unknown, matcher?: Matcher): boolean {
  if (!matcher) return true;
  if (typeof matcher === 'function') return Boolean(matcher.call(headers, headers[key], key));
  if (typeof text !== 'string') return false;
  if (typeof matcher === 'string') return text.includes(matcher);
  return kindOf(matcher) === 'RegExp' && matcher.test(text);
}

/** Assigning to the method's name, as `Object.assign` may, sets a header and leaves the method. */
function defineMethod(
  prototype: AxiosHeaders,
  name: string,
  method: (...parameters: unknown[]) => unknown,
): void {
  define(prototype, name, {
    configurable: true,
    get: () => method,
    set(this: AxiosHeaders, value: unknown): void {
      this[capitalize(name)] = value;
    },
  });
}

for (const name of Object.getOwnPropertyNames(AxiosHeaders.prototype)) {
  defineMethod(AxiosHeaders.prototype, name, AxiosHeaders.prototype[name]);
}

AxiosHeaders.accessor([
  'Accept',
  'Accept-Encoding',
  'Authorization',
  'Content-Encoding',
  'Content-Length',
  'Content-Type',
  'User-Agent',
]);

// Plugins recognize the class by these two names, so a minifier must not change them.
define(AxiosHeaders, 'name', { value: 'AxiosHeaders' });
define(AxiosHeaders.prototype, Symbol.toStringTag, { value: 'AxiosHeaders' });
