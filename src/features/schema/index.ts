import {
  type AxiosResponse,
  defineFeature,
  type Feature,
  type FeatureTypes,
  isFunction,
  type Layer,
  responseError,
  type SchemaIssue,
  SHARED,
  signalOf,
  type StandardSchema,
  suggest,
  unlessCancelled,
} from '../../core/index';

declare module '../../core/errors/rezo-error' {
  interface ErrorExtras {
    /** For `ERR_SCHEMA_MISMATCH`: the problems that the schema found. */
    issues?: readonly SchemaIssue[];
  }
}

/** What the `schema` feature adds to the types of a client. */
export interface SchemaTypes extends FeatureTypes {
  options: {
    /** Validates `data`, and replaces it with the schema's output. */
    schema?: StandardSchema;
  };
}

const ISSUES_SHOWN = 3;

function describe({ path = [], message }: SchemaIssue): string {
  const keys = path.map((step) => String(typeof step === 'object' ? step.key : step));
  return `${['data', ...keys].join('.')}: ${message}`;
}

/** The schema's output for `data`. `response` is where the data came from, for the error. */
export async function applySchema(
  schema: StandardSchema,
  data: unknown,
  response: AxiosResponse,
): Promise<unknown> {
  const result = await schema['~standard'].validate(data);
  if (!result.issues) return result.value;
  const { issues } = result;
  const more = issues.length > ISSUES_SHOWN ? `; and ${issues.length - ISSUES_SHOWN} more` : '';
  const message = `Response does not match the schema: ${issues.slice(0, ISSUES_SHOWN).map(describe).join('; ')}${more}`;
  const error = responseError(message, 'ERR_SCHEMA_MISMATCH', response);
  error.issues = issues;
  throw suggest(error, 'See error.issues, and error.response.data for what arrived.');
}

const validateData: Layer = async (config, next) => {
  const response = await next(config);
  // What is read from a stream is validated as it is read.
  if (config.responseType === 'stream') return response;
  const output = applySchema(config.schema!, response.data, response);
  response.data = await unlessCancelled(signalOf(config), output);
  return response;
};

/** Adds the `schema` option, which validates and types `response.data`. */
export function schema(option?: StandardSchema): Feature<SchemaTypes> {
  const accepts = (value: StandardSchema): boolean => isFunction(value['~standard']?.validate);
  return defineFeature({
    name: 'schema',
    options: { schema: { ...SHARED, takes: 'a Standard Schema', accepts } },
    defaults: { schema: option },
    when: (config) => config.schema,
    call: validateData,
  });
}
