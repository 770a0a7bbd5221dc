/* oxlint-disable typescript/no-explicit-any -- callbacks written for axios rely on these being loose */

export interface GenericFormData {
  append(name: string, value: any, options?: any): any;
}

export interface GenericHTMLFormElement {
  name: string;
  method: string;
  submit(): void;
}

export interface FormDataVisitorHelpers {
  /** What would have happened to the value without a visitor. */
  defaultVisitor: SerializerVisitor;
  /** Turns dates, booleans and bytes into what the form takes. */
  convertValue: (value: any) => any;
  /** Whether the value is a plain object or an array. */
  isVisitable: (value: any) => boolean;
}

/** Appends a value to the form (`this`), or returns true to have its members visited. */
export type SerializerVisitor = (
  this: GenericFormData,
  value: any,
  key: string | number,
  path: (string | number)[] | null,
  helpers: FormDataVisitorHelpers,
) => boolean;

export interface SerializerOptions {
  /** How a flat array is named: `a[]` (false, the default), `a[0]` (true) or `a` (null). */
  indexes?: boolean | null;
  /** Writes `a.b` instead of `a[b]`. */
  dots?: boolean;
  /** A key ending in `{}` holds JSON. False drops that ending from the field's name. */
  metaTokens?: boolean;
  /** The deepest nesting allowed. Default 100. */
  maxDepth?: number;
  visitor?: SerializerVisitor;
  /** The class that wraps bytes for a standard FormData. */
  Blob?: new (...parameters: any[]) => any;
}

export interface FormSerializerOptions extends SerializerOptions {}

export type ParamEncoder = (value: any, defaultEncoder: (value: any) => any) => any;

export type CustomParamsSerializer<P = Record<string, any>> = (
  params: P,
  options?: ParamsSerializerOptions<P>,
) => string;

export interface ParamsSerializerOptions<P = Record<string, any>> extends SerializerOptions {
  /** Writes the whole query string. */
  serialize?: CustomParamsSerializer<P>;
  /** Escapes each name and value. */
  encode?: ParamEncoder;
  /** Has `qs` write the query, in place of `indexes`, `metaTokens` and `visitor`. */
  arrayFormat?: 'brackets' | 'comma' | 'indices' | 'repeat';
}
