/** What a feature adds to the types of a client. It overrides only the parts that it has. */
export interface FeatureTypes {
  /** The options of all the features that a client lists, for members that take a config. */
  listed: unknown;
  /** The options that the feature adds to a request and to a client. */
  options: unknown;
  /** Options that take more on the way in than programs read back. */
  inputs: unknown;
  /** Options that only a new client takes. */
  clientOptions: unknown;
  /** The methods and properties that the feature adds to a client. */
  members: unknown;
}

declare const types: unique symbol;

// A feature is invariant in its types: otherwise TypeScript would reduce a list
// to the feature that brings least. Without an argument it stands for any feature, and brings no types.
/** An entry of the `features` option. */
// oxlint-disable-next-line no-explicit-any -- only `any` matches every argument of an invariant type
export interface Feature<Types extends FeatureTypes = any> {
  /** A client has one feature of each name. */
  readonly name: string;
  /** Carries the types that the feature adds. It does not exist at run time. */
  readonly [types]: (types: Types) => Types;
}

type Intersection<Union> = (Union extends unknown ? (all: Union) => void : never) extends (
  all: infer All,
) => void
  ? All
  : never;

/** One part of the types of all the features in the union `F`. */
export type PartOf<F, Part extends keyof FeatureTypes, Listed = unknown> = Intersection<
  F extends Feature<infer Types>
    ? unknown extends Types
      ? {}
      : (Types & Record<'listed', Listed>)[Part] & {}
    : never
>;
