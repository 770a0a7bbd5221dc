export interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

type SchemaResult<Output> =
  | { readonly value: Output; readonly issues?: undefined }
  | { readonly issues: readonly SchemaIssue[] };

/** A schema that follows Standard Schema, as those of zod, valibot and ArkType do. */
// oxlint-disable-next-line no-explicit-any -- a config without a known schema must fit any `get<T>`, as in axios
export interface StandardSchema<Output = any> {
  readonly '~standard': {
    readonly validate: (value: unknown) => SchemaResult<Output> | Promise<SchemaResult<Output>>;
  };
}
