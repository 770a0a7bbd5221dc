import { signalOf, unlessCancelled } from '../../core/call/cancellation';
import type { Layer } from '../../core/call/layer';
import { isFunction } from '../../core/config/checks';
import { SHARED } from '../../core/config/options';
import { feature } from '../../core/feature/assemble';
import type { Feature, FeatureTypes } from '../../core/types/feature';
import type { SchemaIssue, StandardSchema } from '../../core/types/schema';
import { applySchema } from './apply';

export { applySchema } from './apply';

declare module '../../core/errors/rezo-error' {
  interface ErrorExtras {
    /** Of `ERR_SCHEMA_MISMATCH`: what the schema found. */
    issues?: readonly SchemaIssue[];
  }
}

export interface SchemaTypes extends FeatureTypes {
  options: {
    /** Validates `data`, and replaces it with the schema's output. */
    schema?: StandardSchema;
  };
}

const validateData: Layer = async (config, next) => {
  const response = await next(config);
  // What is read from a stream is validated as it is read.
  if (config.responseType === 'stream') return response;
  response.data = await unlessCancelled(
    signalOf(config),
    applySchema(config.schema!, response.data, response),
  );
  return response;
};

export function schema(option?: StandardSchema): Feature<SchemaTypes> {
  const accepts = (value: StandardSchema): boolean => isFunction(value['~standard']?.validate);
  return feature({
    name: 'schema',
    options: { schema: { ...SHARED, takes: 'a Standard Schema', accepts } },
    defaults: { schema: option },
    calls: [{ stage: 'result', when: (config) => config.schema, run: validateData }],
  });
}
