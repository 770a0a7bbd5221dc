/** One problem that a schema found. */
export interface SchemaIssue {
  /** What is wrong, in the schema's words. */
  readonly message: string;
  /** The keys that lead from the root of the data to the value. */
  readonly path?:
    | readonly (
        | PropertyKey
        | {
            /** One key of the path, where the library wraps it in an object. */
            readonly key: PropertyKey;
          }
      )[]
    | undefined;
}

type SchemaResult<Output> =
  | {
      /** The valid data, after the schema's transforms. */
      readonly value: Output;
      /** Absent when the data is valid. */
      readonly issues?: undefined;
    }
  | {
      /** What is wrong with the data. */
      readonly issues: readonly SchemaIssue[];
    };

/** A schema that follows Standard Schema, as those of zod, valibot and ArkType do. */
// oxlint-disable-next-line no-explicit-any -- a config without a known schema must fit any `get<T>`, as in axios
export interface StandardSchema<Output = any> {
  /** The interface that all such libraries share. rezo calls only `validate`. */
  readonly '~standard': {
    /** Checks a value, and gives either its output or the issues. */
    readonly validate: (value: unknown) => SchemaResult<Output> | Promise<SchemaResult<Output>>;
  };
}
