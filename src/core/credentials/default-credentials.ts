import { isPlainObject, isUrlSearchParams } from '../../runtime/kinds';
import { hasOwn } from '../../runtime/properties';
import { contextOf, ensureContext } from '../call/context';
import { mergeRequest } from '../config/merge';
import type { OptionTable } from '../config/options';
import { AxiosHeaders } from '../headers/axios-headers';
import { flattenHeaders } from '../headers/merge';
import type { AxiosDefaults, RequestConfig, RezoRequestConfig } from '../types/config';
import { addressOf, isAbsoluteURL } from '../url/url';
import { isSecret, ownSecrets } from '../secrets/names';
import { secretHeaders } from '../secrets/secret-headers';
import { originOf, ownOriginOf } from './own-origin';
import { noteWithheld } from './withheld';

// A client's default credentials stay with the origin of `baseURL`. What the call or an interceptor sets is sent.

declare module '../call/context' {
  interface Inherited {
    /** Where the call went, if that was not the origin of `baseURL`. */
    otherOrigin?: string;
  }
  interface CallContext {
    /** The call goes to another origin than that of `baseURL`, and the default credentials do not. */
    isOffBase?: boolean;
  }
}

type Fields = Record<string, unknown>;

/** An option, or one field of it, that the config took from the client's defaults. */
interface Credential {
  option: string;
  field?: string;
  value: unknown;
}

/** Params nest, but their serializer refuses a greater depth than this. */
const DEEPEST = 100;

function holdsSecret(name: string, value: unknown, also: string[], seen: unknown[] = []): boolean {
  if (isSecret(name, value, also)) return true;
  if (!(isPlainObject(value) || Array.isArray(value)) || seen.includes(value) || seen.length > DEEPEST)
    return false;
  return Object.entries(value).some(([key, each]) => holdsSecret(key, each, also, [...seen, value]));
}

function fieldsOf(value: unknown): Fields {
  if (isUrlSearchParams(value)) return Object.fromEntries(value);
  return isPlainObject(value) ? value : {};
}

function findCredentials(
  config: RequestConfig,
  request: RezoRequestConfig,
  options: OptionTable,
): Credential[] {
  const also = ownSecrets(config);
  const ownHeaders = flattenHeaders(undefined, request.headers, config.method!);
  const found: Credential[] = secretHeaders(config.headers, config)
    .filter((field) => !ownHeaders.has(field))
    .map((field) => ({ option: 'headers', field, value: config.headers[field] }));
  for (const [option, value] of Object.entries(config)) {
    const names = options.get(option)?.credentials;
    const own: unknown = Reflect.get(request, option);
    if (!names || !value || (own !== undefined && !isPlainObject(own))) continue;
    if (names === 'all' && own === undefined) found.push({ option, value });
    else
      for (const [field, each] of Object.entries(fieldsOf(value))) {
        const counts =
          names === 'secret' ? holdsSecret(field, each, also) : names === 'all' || names.includes(field);
        if (counts && !hasOwn(own ?? {}, field)) found.push({ option, field, value: each });
      }
  }
  return found;
}

function read(config: RequestConfig, { option, field }: Credential): unknown {
  const whole: unknown = Reflect.get(config, option);
  if (field === undefined) return whole;
  return option === 'headers' ? AxiosHeaders.from(config.headers).get(field) : fieldsOf(whole)[field];
}

/** `undefined` removes it. An option's value may be the client's own object, so it is copied first. */
function write(config: RequestConfig, { option, field }: Credential, value: unknown): void {
  const whole: unknown = Reflect.get(config, option);
  let changed = value;
  if (field !== undefined && (option === 'headers' || isUrlSearchParams(whole))) {
    const fields = (changed =
      option === 'headers'
        ? AxiosHeaders.from(config.headers)
        : new URLSearchParams(whole as URLSearchParams));
    if (value === undefined) fields.delete(field);
    else fields.set(field, value as string);
  } else if (field !== undefined) {
    const fields: Fields = (changed = { ...(whole as Fields), [field]: value });
    if (value === undefined) delete fields[field];
  }
  Reflect.set(config, option, changed);
}

/** Whether the call goes to another origin than that of its `baseURL`. */
export function leavesBase(config: RequestConfig): boolean {
  const { baseURL, url } = config;
  if (!baseURL || config.allowAbsoluteUrls === false) return false;
  if (typeof url === 'string' ? !isAbsoluteURL(url) : !url) return false;
  try {
    return originOf(addressOf(config)) !== ownOriginOf(config);
  } catch {
    // The adapter reports a bad URL, and sends nothing.
    return false;
  }
}

/** A plugin may send a config again. Its `allowAbsoluteUrls: true` is then what the merge filled in, and no choice. */
function wasMerged({ baseURL, headers, xsrfCookieName }: RezoRequestConfig): boolean {
  return Boolean(baseURL && (headers instanceof AxiosHeaders || xsrfCookieName));
}

/** Whether an earlier call went to this other origin, so that the credentials left in its config are meant for it. */
function wentThereBefore(config: RequestConfig): boolean {
  return leavesBase(config) && contextOf(config)?.inherited.otherOrigin === originOf(addressOf(config));
}

function holds(config: RequestConfig, credential: Credential): boolean {
  return JSON.stringify(read(config, credential)) === JSON.stringify(credential.value);
}

/** Keeps the default credentials of one call with the origin of its `baseURL`. */
export class DefaultCredentials {
  readonly #all: Credential[];
  readonly #isAllowed: boolean;
  #areRemoved = false;

  constructor(options: OptionTable, defaults: AxiosDefaults, request: RezoRequestConfig) {
    const config = mergeRequest(options, defaults, request);
    if (wasMerged(request) && !wentThereBefore(config)) {
      // The defaults are already in a config that is sent again, so only their values tell them from its own.
      const inherited = mergeRequest(options, defaults, { method: config.method });
      this.#all = findCredentials(config, {}, options).filter((each) => holds(inherited, each));
    } else this.#all = findCredentials(config, request, options);
    const choice = wasMerged(request) ? undefined : request.allowAbsoluteUrls;
    this.#isAllowed = (choice ?? defaults.allowAbsoluteUrls) === true;
  }

  /** Runs before the interceptors, so that whatever they set counts as their own, and again after them. */
  apply(config: RequestConfig): void {
    const removes = !this.#isAllowed && leavesBase(config);
    if (removes === this.#areRemoved) return;
    this.#areRemoved = removes;
    for (const credential of this.#all) {
      if (!removes) write(config, credential, read(config, credential) ?? credential.value);
      else if (holds(config, credential)) write(config, credential, undefined);
    }
  }

  /** Records where the call goes, for a resend, and what stays withheld, for the error of a 401. */
  report(config: RequestConfig): void {
    if (leavesBase(config)) ensureContext(config).inherited.otherOrigin = originOf(addressOf(config));
    if (!this.#areRemoved) return;
    ensureContext(config).isOffBase = true;
    const names = this.#all
      .filter((credential) => read(config, credential) === undefined)
      .map(({ option, field }) => (option === 'headers' ? field! : field ? `${option}.${field}` : option));
    noteWithheld(config, names, originOf(addressOf(config)), 'default');
  }
}
