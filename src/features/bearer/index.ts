import { isFunction, isText } from '../../core/config/checks';
import { SHARED } from '../../core/config/options';
import { feature } from '../../core/feature/assemble';
import type { Feature, FeatureTypes } from '../../core/types/feature';
import { isObject } from '../../runtime/kinds';
import { lazy } from '../../runtime/lazy';
import { errorDetails } from '../error-details/index';
import { responseDetails } from '../response-details/index';
import type { BearerOptions } from './layer';

export type { BearerOptions } from './layer';

export interface BearerTypes extends FeatureTypes {
  options: {
    /** Sends a bearer token, and refreshes it after a 401. */
    bearer?: BearerOptions | false;
  };
}

const load = lazy<typeof import('./layer')>(() => require('./layer'));

function accepts(value: BearerOptions | false): boolean {
  if (!isObject(value as unknown)) return value === false;
  const { token, refresh } = value as BearerOptions;
  return (token == null || isText(token) || isFunction(token)) && (refresh == null || isFunction(refresh));
}

/** Adds the `bearer` option, which sends a token and refreshes it after a 401. */
export function bearer(option?: BearerOptions | false): Feature<BearerTypes> {
  return feature({
    name: 'bearer',
    requires: [errorDetails(), responseDetails()],
    options: { bearer: { ...SHARED, takes: '{ token, refresh } or false', accepts } },
    defaults: { bearer: option },
    layers: [
      {
        stage: 'authorize',
        when: (config) => config.bearer,
        run: (config, next) => load().sendBearer(config, next),
      },
    ],
  });
}

/** @internal */
export { refreshFailed, sendWithToken, TokenSource, type TokenUse } from './layer';
