import type { RequestConfig } from '../config/types';
import type { RezoError } from './rezo-error';
import { isSecretName, MASK, maskPairs, maskUrl, ownSecrets } from './secrets';

const LONGEST_TEXT = 1000;
const MOST_ENTRIES = 100;
const DEEPEST = 5;
/** Some browsers put these on errors, and axios's `toJSON` has them. */
const BROWSER_FIELDS: string[] = ['description', 'number', 'fileName', 'lineNumber', 'columnNumber'];

function maskText(key: string, text: string, masked: string[]): string {
  const short = text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text;
  if (/url$|^prox|^referer$/i.test(key)) return maskUrl(short, masked);
  return maskPairs(short, masked).replace(/"([^"]*)": ?"(?:[^"\\]|\\.)*"?/g, (pair, name: string) =>
    isSecretName(name, masked) ? `"${name}":"${MASK}"` : pair,
  );
}

/** A small copy of `value` without credentials. Agents, jars, streams and the like become their names. */
function snapshot(value: unknown, key: string, masked: string[], depth: number): unknown {
  if (value == null || typeof value === 'boolean') return value;
  if (isSecretName(key, masked)) return MASK;
  if (typeof value === 'string' || value instanceof URL) return maskText(key, String(value), masked);
  if (typeof value !== 'object') return typeof value === 'bigint' ? String(value) : value;
  if (value instanceof Date) return value;
  const kind: string = Object.getPrototypeOf(value)?.constructor?.name ?? 'Object';
  if (depth === DEEPEST || !/^(Object|Array|AxiosHeaders)$/.test(kind)) return `[${kind}]`;
  const copy = (item: unknown, name: string): unknown => snapshot(item, name, masked, depth + 1);
  if (Array.isArray(value)) return value.slice(0, MOST_ENTRIES).map((item) => copy(item, key));
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.fromEntries(entries.slice(0, MOST_ENTRIES).map(([name, item]) => [name, copy(item, name)]));
}

function safeConfig(config: RequestConfig): unknown {
  return snapshot({ ...config }, '', ownSecrets(config), 0);
}

function safeUrl(config: RequestConfig): string {
  const { baseURL, url = '' } = config;
  const joined = baseURL && !String(url).includes('://');
  return maskUrl(
    joined ? `${String(baseURL).replace(/\/$/, '')}/${String(url).replace(/^\//, '')}` : url,
    ownSecrets(config),
  );
}

export function serialiseError(error: RezoError): object {
  const { message, name, stack, config, code, status, phase, suggestion } = error;
  const request = config && { method: config.method?.toUpperCase(), url: safeUrl(config) };
  return {
    message,
    name,
    ...Object.fromEntries(BROWSER_FIELDS.map((field) => [field, Reflect.get(error, field)])),
    stack,
    config: config && safeConfig(config),
    code,
    status,
    ...request,
    phase,
    suggestion,
  };
}

/** What `console.log` prints: the stack and a few facts, rather than sockets and credentials. */
export function describeError(error: RezoError): string {
  const { config, code, status, phase, cause, suggestion } = error;
  const request = config && `${config.method?.toUpperCase()} ${safeUrl(config)}`;
  const facts = Object.entries({ request, code, status, phase, cause: cause?.message ?? cause, suggestion });
  const lines = facts.filter(([, fact]) => fact).map(([label, fact]) => `  ${label}: ${String(fact)}`);
  return [error.stack ?? String(error), ...lines].join('\n');
}
