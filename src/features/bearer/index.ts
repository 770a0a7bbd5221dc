import { defineFeature, type Feature, type FeatureTypes, isFunction, isText, SHARED } from '../../core/index';
import { isObject } from '../../runtime/kinds';
import { lazy } from '../../runtime/lazy';
import { responseDetails } from '../response-details/index';
import { type BearerOptions, tokenHop, type TokenState, updateToken } from './layer';

export type { BearerOptions } from './layer';

/** What `bearer()` adds to the type of a client. */
export interface BearerTypes extends FeatureTypes {
  /** The `bearer` option. */
  options: {
    /**
     * Sends `Authorization: Bearer …`. After a 401, it refreshes the token and sends the request once more. With
     * a `baseURL`, the token goes only to that origin. `false` turns it off for a request.
     */
    bearer?: BearerOptions | false;
  };
}

const load = lazy<typeof import('./given-tokens')>(() => require('./given-tokens'));

function accepts(value: BearerOptions | false): boolean {
  if (!isObject(value as unknown)) return value === false;
  const { token, refresh, shouldRefresh } = value as BearerOptions;
  if (shouldRefresh != null && !(isFunction(shouldRefresh) && refresh)) return false;
  return (token == null || isText(token) || isFunction(token)) && (refresh == null || isFunction(refresh));
}

/** Adds the `bearer` option, which sends a token and refreshes it after a 401. */
export function bearer(option?: BearerOptions | false): Feature<BearerTypes> {
  return defineFeature<BearerTypes, undefined, TokenState>({
    name: 'bearer',
    requires: [responseDetails()],
    options: {
      bearer: { ...SHARED, takes: '{ token, refresh }, { token, refresh, shouldRefresh } or false', accepts },
    },
    defaults: { bearer: option },
    when: (config) => config.bearer,
    layer: (config, next, call) => load().sendBearer(config, next, call),
    attempt: updateToken,
    hop: tokenHop,
  });
}

/** @internal */
export {
  type CallToken,
  refreshFailed,
  refusesToken,
  sendWithToken,
  type TakenToken,
  type TokenState,
  updateToken,
  waitForToken,
} from './layer';
