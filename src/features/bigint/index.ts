import { BOOLEAN, defineFeature, ensureSettings, type Feature, type FeatureTypes } from '../../core/index';
import { parseBigJson, stringifyBigJson } from './json';

/** What `bigint()` adds to the type of a client. */
export interface BigintTypes extends FeatureTypes {
  /** The `bigint` option. */
  options: {
    /**
     * Reads JSON integers beyond 2^53 as BigInts, and writes BigInts in a request body as JSON numbers. Smaller
     * integers stay numbers. One of more than 4,096 digits counts as invalid JSON.
     * @default false
     */
    bigint?: boolean;
  };
}

/** Adds the `bigint` option, which keeps large JSON integers exact. */
export function bigint(option: boolean | null = true): Feature<BigintTypes> {
  return defineFeature({
    name: 'bigint',
    options: { bigint: BOOLEAN },
    defaults: { bigint: option },
    configure(config): void {
      if (config.bigint) ensureSettings(config).json = { parse: parseBigJson, stringify: stringifyBigJson };
    },
  });
}
