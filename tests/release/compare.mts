/** A type argument that differs for each type parameter, so that swapping two of them shows. */
export type Sample<Name> = { sample: Name };

type IsAny<T> = 0 extends 1 & T ? true : false;
type Outcome<T> = T extends (...args: never) => infer Result ? Awaited<Result> : T;
/** `any` fits everything, so a type that has decayed to it needs a check of its own. */
type Decayed<Now, Then> = [IsAny<Outcome<Now>>, IsAny<Outcome<Then>>] extends [true, false] ? true : false;
type Fits<From, To> = [From] extends [To] ? true : false;

/** For a type that users write: `never` if it still takes all that it took. */
export type Refused<Now, Then> = [Decayed<Now, Then>, Fits<Then, Now>] extends [false, true]
  ? never
  : 'refused';

/** An object with an optional field fits one without it, so names one level down are compared too. */
type NamesIn<T> = T extends readonly unknown[] | ((...args: never) => unknown)
  ? never
  : T extends object
    ? keyof T
    : never;

/** For a union that users read: the variants that no longer occur with all their fields. */
export type LostVariants<Now, Then> = Then extends unknown
  ? [Extract<Now, Then>] extends [never]
    ? Then
    : never
  : never;

type Lost<Now, Then, Use extends 'read' | 'write'> = keyof {
  [
    Name in keyof Then as Name extends keyof Now
      ? [
          Decayed<Now[Name], Then[Name]>,
          Use extends 'read' ? Fits<Now[Name], Then[Name]> : Fits<Then[Name], Now[Name]>,
          Fits<NamesIn<Then[Name]>, NamesIn<Now[Name]>>,
        ] extends [false, true, true]
        ? never
        : Name
      : Name
  ]: true;
};

/** The options that are gone or take less than they did. A new option that is required counts as `'refused'`. */
export type LostOptions<Now, Then> = Lost<Now, Then, 'write'> | Refused<Now, Then>;

/** The members that are gone or promise less than they did. Call and construct signatures count as `'whole'`. */
export type LostMembers<Now, Then> =
  | Lost<Now, Then, 'read'>
  | (Fits<Now, Then> extends true ? never : 'whole');
