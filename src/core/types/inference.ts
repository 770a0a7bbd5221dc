/* oxlint-disable no-explicit-any -- an interface has no index signature, and only `any` accepts one */
// What the arguments of a call say about its types. TypeScript infers from both branches of a conditional type, so a
// branch that is never taken can capture a part of an argument without restricting it.
import type { NodeBuffer } from './bodies';
import type { StandardSchema } from './schema';

/** A `schema` gives `data` its type. */
export interface Typed<T> {
  /** Validates `data`, replaces it with the schema's output, and gives it that type. */
  schema?: StandardSchema<T>;
}

/** Any string. Of a literal, `Rest` captures what follows the first brace. */
export type Path<Rest extends string> = [Rest] extends [string] ? string : `${string}{${Rest}`;

type Before<Text, Mark extends string> = Text extends `${infer Start}${Mark}${string}` ? Start : Text;
type NamesIn<Text> = Text extends `${string}{${infer Name}}${infer Rest}` ? Name | NamesIn<Rest> : never;
type Placeholders<Rest extends string> = NamesIn<Before<Before<`{${Rest}`, '?'>, '#'>>;

/**
 * The client may supply a value, and `baseURL` may use one. So a missing name is fine, and so is a spare one. The
 * two together are a misspelling.
 */
type PathValues<Names extends string, Keys extends PropertyKey> =
  | Record<Names, any>
  | (string extends Keys ? {} : [Exclude<Keys, Names>] extends [never] ? { [Key in Keys]?: any } : never);

/** Compares the `Keys` of `pathParams` with the placeholders of a literal path. */
export type Filled<Rest extends string, Keys extends PropertyKey> = string extends Rest
  ? unknown
  : {
      /** Values for the `{name}` placeholders in the path. */
      pathParams?: PathValues<Placeholders<Rest>, Keys> | null;
    };

/** The type of `data` for each `responseType` that axios lacks. */
interface BodyByType {
  /** Depends on the response. */
  auto: any;
  /** The bytes, as a Buffer on Node. */
  buffer: NodeBuffer;
  /** The bytes, as an ArrayBuffer. */
  arrayBuffer: ArrayBuffer;
}

/** The values of `responseType` that axios lacks. */
export type BodyType = keyof BodyByType;

/** Any config. `As` captures its `responseType`, if that is one of ours. */
export type ReadAs<As extends BodyType> = As extends BodyType
  ? unknown
  : {
      /** The form that `data` takes. */
      responseType?: As;
    };

/** The type of `data`: `T` if a type argument or a schema gives one, or else what `responseType` says. */
export type Data<T, As extends BodyType> = 'auto' extends As ? T : unknown extends T ? BodyByType[As] : T;
