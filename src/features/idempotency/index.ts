import {
  type Check,
  checkOption,
  closedGroup,
  contextOf,
  defineFeature,
  type Feature,
  type FeatureTypes,
} from '../../core/index';
import type { Keys } from './layer';
import { lazy } from '../../runtime/lazy';

/** How the key is sent. */
export interface IdempotencyOptions {
  /**
   * The header that carries the key. In a browser, a server of another origin must allow it in
   * `Access-Control-Allow-Headers`.
   * @default 'Idempotency-Key'
   */
  header?: string;
}

const load = lazy<typeof import('./layer')>(() => require('./layer'));

const HEADER_NAME: Check = {
  takes: 'the name of a header',
  accepts: (value: unknown) => typeof value === 'string' && /^[\w!#$%&'*+.^`|~-]+$/.test(value),
};

/**
 * Gives each POST and PATCH a random UUID that is the same on all its attempts, and so lets `retry` cover
 * them. The key is added after the request interceptors have run. Middleware and hooks see it.
 *
 * A config that an interceptor or middleware sends again keeps its key, unless its method, URL or body has
 * changed. Text, bytes and fields are compared by content, and a file stream by its path. Any other stream or
 * Blob is the same only as itself.
 */
export function idempotency(options?: IdempotencyOptions): Feature {
  checkOption('idempotency', options, closedGroup({ header: HEADER_NAME }));
  const header = options?.header ?? 'Idempotency-Key';
  return defineFeature<FeatureTypes, undefined, Keys>({
    name: 'idempotency',
    // A config that is sent again with another method may still have our key.
    when: (config) =>
      /^(post|patch)$/i.test(config.method ?? '') || contextOf(config)?.earlierStates?.has('idempotency'),
    // This runs twice: outside the program's own layers, which may want to read the key, and inside them.
    layer: (config, next, call) =>
      (call.state.keys ? load().useKey : load().issueKey)(header, config, next, call),
  });
}
