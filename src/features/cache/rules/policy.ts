import type { RequestConfig } from '../../../core/index';
import { isOurs } from './keys';
import { readOptions, REQUEST_CHECK } from './options';
import type { RequestCacheOptions } from './types';

/** The rules for one request: its own over its client's. */
export interface Policy {
  readonly ttl: number | undefined;
  readonly maxAge: number | undefined;
  /** In milliseconds. With `false`, not even the server can allow it. */
  readonly staleIfError: number | false | undefined;
  /** In upper case. */
  readonly methods: readonly string[];
  readonly tags: readonly string[];
  readonly key: RequestCacheOptions['key'];
}

export function policyOf(options: RequestCacheOptions, base?: Policy): Policy {
  const staleIfError = options.staleIfError ?? base?.staleIfError;
  const listed = options.methods?.map((method) => method.toUpperCase());
  const methods = listed ?? base?.methods ?? ['GET'];
  return {
    ttl: options.ttl ?? base?.ttl,
    maxAge: options.maxAge ?? base?.maxAge,
    staleIfError: staleIfError === true ? Infinity : staleIfError,
    methods: methods.includes('GET') ? [...methods, 'HEAD'] : methods,
    tags: [...new Set([...(base?.tags ?? []), ...(options.tags ?? [])])],
    key: options.key ?? base?.key,
  };
}

export function policyFor(config: RequestConfig, base: Policy): Policy {
  const given: unknown = config.cache;
  return given && isOurs(given) ? policyOf(readOptions(given, REQUEST_CHECK, config), base) : base;
}
