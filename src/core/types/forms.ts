/* oxlint-disable typescript/no-explicit-any -- callbacks written for axios rely on these being loose */

/** Any form that fields can be appended to. */
export interface GenericFormData {
  /** Adds a field or a file. */
  append(name: string, value: any, options?: any): any;
}

/** A `<form>` element. */
export interface GenericHTMLFormElement {
  /** The form's `name` attribute. */
  name: string;
  /** The form's `method` attribute. */
  method: string;
  /** Submits the form. rezo does not call it. */
  submit(): void;
}

/** What a `visitor` gets to help it. */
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

/** How nested values are named in a form or a query string. */
export interface SerializerOptions {
  /** How a flat array is named: `a[]` (false, the default), `a[0]` (true) or `a` (null). */
  indexes?: boolean | null;
  /** Writes `a.b` instead of `a[b]`. */
  dots?: boolean;
  /** A key ending in `{}` holds JSON. False drops that ending from the field's name. */
  metaTokens?: boolean;
  /** The deepest nesting allowed. @default 100 */
  maxDepth?: number;
  /** Called for each value, to write it in your own way. */
  visitor?: SerializerVisitor;
  /** The class that wraps bytes for a standard FormData. */
  Blob?: new (...parameters: any[]) => any;
}

/** How an object is written as a form. */
export interface FormSerializerOptions extends SerializerOptions {}

/** A function that escapes a name or a value for the query string. */
export type ParamEncoder = (value: any, defaultEncoder: (value: any) => any) => any;

/** A function that writes the query string. */
export type CustomParamsSerializer<P = Record<string, any>> = (
  params: P,
  options?: ParamsSerializerOptions<P>,
) => string;

/** How `params` is written as a query string. */
export interface ParamsSerializerOptions<P = Record<string, any>> extends SerializerOptions {
  /** Writes the whole query string. */
  serialize?: CustomParamsSerializer<P>;
  /** Escapes each name and value. */
  encode?: ParamEncoder;
  /** Has `qs` write the query, in place of `indexes`, `metaTokens` and `visitor`. */
  arrayFormat?: 'brackets' | 'comma' | 'indices' | 'repeat';
}
