import { BOOLEAN, defineFeature, ensureSettings, type Feature, type FeatureTypes } from '../../core/index';
import { parseBigJson, stringifyBigJson } from './json';

export interface BigintTypes extends FeatureTypes {
  options: {
    /** Integers beyond 2^53 are read from JSON as BigInts, and BigInts are written as numbers. */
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
