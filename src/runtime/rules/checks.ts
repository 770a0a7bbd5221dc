import { isObject } from '../kinds';

/** What an option takes, in words and as a test. `null` and `undefined` always pass. */
export interface Check {
  /** The valid values in words, for the error message, such as `a string`. */
  takes: string;
  /** Returns a truthy value if the value is valid. */
  accepts(value: never): unknown;
  /** The checks of its fields, where it is an object. */
  fields?: Checks;
  /** Whether a field that has no check is an error, as where a misspelt one would drop a safeguard. */
  isClosed?: boolean;
}

export type Checks = Record<string, Check>;

export const isFunction = (value: unknown): boolean => typeof value === 'function';
export const isText = (value: unknown): boolean => typeof value === 'string';
export const isBoolean = (value: unknown): boolean => typeof value === 'boolean';
export const isAmount = (value: unknown): value is number => typeof value === 'number' && value >= 0;
/** `Infinity` counts. */
export const isCount = (value: unknown): value is number => isAmount(value) && Math.floor(value) === value;

export function isListOf(value: unknown, accepts: (item: unknown) => unknown): boolean {
  return Array.isArray(value) && value.every(accepts);
}

export const BOOLEAN: Check = { takes: 'true or false', accepts: isBoolean };
export const TEXT: Check = { takes: 'a string', accepts: isText };
export const FUNCTION: Check = { takes: 'a function', accepts: isFunction };
export const OBJECT: Check = { takes: 'an object', accepts: isObject };
export const DURATION: Check = { takes: 'a number of milliseconds, 0 or more', accepts: isAmount };
export const COUNT: Check = { takes: 'a whole number, 0 or more', accepts: isCount };

/** An object with these fields and no others. */
export function closedGroup(fields: Checks): Check {
  return { ...OBJECT, fields, isClosed: true };
}

/** The same check for each of several names. */
export function eachOf<Rule>(names: string, check: Rule): Record<string, Rule> {
  return Object.fromEntries(names.split(' ').map((name) => [name, check]));
}
