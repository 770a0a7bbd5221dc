/** One problem that a schema found. */
export interface SchemaIssue {
  /** What is wrong, in the schema's words. */
  readonly message: string;
  /** The keys that lead from the root of the data to the value. */
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

type SchemaResult<Output> =
  | { readonly value: Output; readonly issues?: undefined }
  | { readonly issues: readonly SchemaIssue[] };

/** A schema that follows Standard Schema, as those of zod, valibot and ArkType do. */
// oxlint-disable-next-line no-explicit-any -- a config without a known schema must fit any `get<T>`, as in axios
export interface StandardSchema<Output = any> {
  /** The interface that all such libraries share. rezo calls only `validate`. */
  readonly '~standard': {
    readonly validate: (value: unknown) => SchemaResult<Output> | Promise<SchemaResult<Output>>;
  };
}
