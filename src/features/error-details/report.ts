import { MASK, messageOf, type RezoError } from '../../core/errors/rezo-error';
import { isSecretName, maskJson, maskPairs, maskProse, maskUrl, ownSecrets } from '../../core/errors/secrets';
import type { RequestConfig } from '../../core/types/config';

const MAX_TEXT_LENGTH = 1000;
const MAX_ENTRIES = 100;
const MAX_OBJECTS = 200;
const MAX_DEPTH = 5;
/** Some browsers put these on errors, and axios's `toJSON` has them. */
const BROWSER_FIELDS: string[] = ['description', 'number', 'fileName', 'lineNumber', 'columnNumber'];

function shorten(text: string): string {
  return text.length > MAX_TEXT_LENGTH ? `${text.slice(0, MAX_TEXT_LENGTH)}…` : text;
}

function maskText(key: string, text: string, secrets: string[]): string {
  // In any spelling but a plain URL, a proxy's password could be anywhere.
  if (/^prox(y|ies)$/.test(key) && !/^pac|^\w+:\/\/(\w+:(?!\d+@)[\w%]*@)?[\w.-]+(:\d+)?\/?$/.test(text))
    return MASK;
  if (/url$|^prox|^referer$|^location$/i.test(key)) return shorten(maskUrl(text, secrets));
  return maskJson(maskPairs(maskProse(shorten(text), secrets), secrets), secrets);
}

/** A small copy of `root` without credentials. Agents, jars, streams and the like become their names. */
export function snapshot(root: unknown, secrets: string[]): unknown {
  let objects = 0;
  function copy(value: unknown, key: string, depth: number): unknown {
    if (value == null || typeof value === 'boolean') return value;
    if (isSecretName(key, secrets)) return MASK;
    if (typeof value === 'string' || value instanceof URL) return maskText(key, String(value), secrets);
    if (typeof value !== 'object') return typeof value === 'bigint' ? String(value) : value;
    if (value instanceof Date) return value;
    const kind: string = Object.getPrototypeOf(value)?.constructor?.name ?? 'Object';
    if (depth === MAX_DEPTH || ++objects > MAX_OBJECTS || !/^(Object|Array|AxiosHeaders)$/.test(kind))
      return `[${kind}]`;
    if (Array.isArray(value)) {
      const isPair = value.length === 2 && /^[\w-]+$/.test(typeof value[0] === 'string' ? value[0] : '');
      if (isPair && depth > 1 && isSecretName(value[0], secrets)) return [value[0], MASK];
      return value.slice(0, MAX_ENTRIES).map((item) => copy(item, key, depth + 1));
    }
    const entries = Object.entries(value).filter(([, item]) => item !== undefined);
    return Object.fromEntries(
      entries.slice(0, MAX_ENTRIES).map(([name, item]) => [name, copy(item, name, depth + 1)]),
    );
  }
  return copy(root, '', 0);
}

export function safeConfig(config: RequestConfig): unknown {
  return snapshot({ ...config }, ownSecrets(config));
}

function safeProse(text: unknown, { config }: RezoError): unknown {
  return typeof text === 'string' ? maskProse(text, config && ownSecrets(config)) : text;
}

export function safeRequest(config: RequestConfig): { method: string | undefined; url: string } {
  const { baseURL, method, url = '' } = config;
  const isRelative = baseURL && !String(url).includes('://');
  const address = isRelative
    ? `${String(baseURL).replace(/\/$/, '')}/${String(url).replace(/^\//, '')}`
    : url;
  return { method: method?.toUpperCase(), url: maskText('url', String(address), ownSecrets(config)) };
}

export function serialiseError(error: RezoError): object {
  const { message, name, stack, config, code, status, detail, phase, suggestion } = error;
  return {
    message: safeProse(message, error),
    name,
    ...Object.fromEntries(BROWSER_FIELDS.map((field) => [field, Reflect.get(error, field)])),
    stack: safeProse(stack, error),
    config: config && safeConfig(config),
    code,
    status,
    ...(detail !== undefined && { detail }),
    ...(config && safeRequest(config)),
    phase,
    ...('retryAt' in error && { retryAt: error.retryAt }),
    suggestion,
  };
}

/** What `console.log` prints: the stack and a few facts, rather than sockets and credentials. */
export function describeError(error: RezoError): string {
  const { config, code, status, detail, phase, cause, suggestion } = error;
  const sent = config && safeRequest(config);
  const request = sent && `${sent.method} ${sent.url}`;
  const reason = cause && snapshot(messageOf(cause) ?? cause, []);
  const facts = Object.entries({ request, code, status, detail, phase, cause: reason, suggestion });
  const lines = facts
    .filter(([, fact]) => fact)
    .map(([label, fact]) => `  ${label}: ${typeof fact === 'object' ? JSON.stringify(fact) : String(fact)}`);
  return [safeProse(error.stack ?? String(error), error), ...lines].join('\n');
}
