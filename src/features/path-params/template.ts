import { badOption, type RequestConfig, RezoError } from '../../core/index';
import { isObject } from '../../runtime/kinds';
import { memberOf } from '../../runtime/properties';

const PLACEHOLDER = /\{([\w$.\u0080-\uffff-]+)\}/g;
const ORIGIN = /^(?:[^/?#]*:)?\/\/[^/?#]*/;

interface Parts {
  origin: string;
  path: string;
  /** The query and the fragment. */
  rest: string;
}

/** With `startsWithHost`, an address such as `example.com/a` is taken to name a host. */
export function split(address: string, startsWithHost?: boolean): Parts {
  // A `data:` URL has content, and no path.
  if (/^(data|blob):/i.test(address)) return { origin: '', path: '', rest: address };
  const origin = (ORIGIN.exec(address) ?? (startsWithHost ? /^[^/?#]*/.exec(address) : null))?.[0] ?? '';
  const path = /^[^?#]*/.exec(address.slice(origin.length))![0];
  return { origin, path, rest: address.slice(origin.length + path.length) };
}

export function hasPlaceholder(text: string): boolean {
  return text.search(PLACEHOLDER) >= 0;
}

/** A `URL` object has escaped its braces. Only those around a name in `values` are taken for a placeholder. */
export function restoreBraces(href: string, values: unknown): string {
  const { origin, path, rest } = split(href);
  const restore = (escaped: string, name: string): string =>
    isObject(values) && memberOf(values, name) !== undefined ? `{${name}}` : escaped;
  return origin + path.replace(/%7B([\w$.-]+)%7D/g, restore) + rest;
}

function refusal(message: string, config: RequestConfig): RezoError {
  return new RezoError(message, 'ERR_BAD_OPTION_VALUE', config);
}

function toSegment(name: string, config: RequestConfig): string {
  const { pathParams } = config;
  if (!isObject(pathParams) || Array.isArray(pathParams))
    throw badOption('pathParams', 'an object', pathParams, config);
  const value: unknown = memberOf(pathParams, name);
  const option = `pathParams.${name}`;
  if (value == null) throw refusal(`The URL has {${name}}, but ${option} is missing`, config);
  if (!/^(string|bigint|boolean)$/.test(typeof value) && !Number.isFinite(value))
    throw badOption(option, 'a string, a finite number or a boolean', value, config);
  const text = String(value);
  // URL parsers resolve dot segments even when they are escaped, so there is no safe way to send one.
  if (/^\.{0,2}$/.test(text))
    throw refusal(
      `${option} cannot be ${text ? `"${text}"` : 'empty'}: the URL would name another path`,
      config,
    );
  try {
    return encodeURIComponent(text);
  } catch {
    throw refusal(`${option} holds half of a surrogate pair, which a URL cannot carry`, config);
  }
}

/** The address with the config's `pathParams` in its path. Braces are escaped, so the result has no placeholder. */
export function fill(template: string, config: RequestConfig, startsWithHost: boolean): string {
  if (!template.includes('{')) return template;
  const { origin, path, rest } = split(template, startsWithHost);
  if (hasPlaceholder(origin))
    throw refusal(
      'pathParams fills only the path of a URL, and this one has a placeholder in its host',
      config,
    );
  return origin + path.replace(PLACEHOLDER, (_, name: string) => toSegment(name, config)) + rest;
}
