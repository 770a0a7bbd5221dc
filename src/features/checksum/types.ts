export interface ChecksumOptions {
  /** A name that `crypto.createHash` takes. Default `sha256`. */
  algorithm?: string;
  /** Default `hex`. */
  digest?: 'hex' | 'base64' | 'base64url';
  /** The request fails unless the body has this checksum. */
  expected?: string;
}

export interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

type SchemaResult<Output> =
  | { readonly value: Output; readonly issues?: undefined }
  | { readonly issues: readonly SchemaIssue[] };

/** The part of the Standard Schema interface that we use. zod, valibot and ArkType have it. */
// oxlint-disable-next-line no-explicit-any -- a config without a known schema must fit any `get<T>`, as in axios
export interface StandardSchema<Output = any> {
  readonly '~standard': {
    readonly validate: (value: unknown) => SchemaResult<Output> | Promise<SchemaResult<Output>>;
  };
}

/** What a response's body is held to. */
export interface CheckOptions {
  /** Hashes the body, after decompression, into `response.checksum`. */
  checksum?: ChecksumOptions;
  /** Validates `data`, and replaces it with the schema's output. */
  schema?: StandardSchema;
  /** Integers beyond 2^53 are read from JSON as BigInts, and BigInts are written as numbers. */
  bigint?: boolean;
}
