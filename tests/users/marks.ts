// Whatever belongs to a user holds that user's name, so that it can be recognised anywhere.

export const USERS = ['ada', 'bob', 'cyd', 'dee', 'eve'];

/** A credential. It looks random, as real ones do. */
export const secretOf = (user: string, kind: string) => `${user}Secret7Qx2${kind}9Lm4Tz8`;

/** Data that is private to the user, but is no credential. */
export const dataOf = (user: string) => `${user}Data`;

export const secretsIn = (text: string) => text.match(/[a-z]{3}Secret7Qx2\w*/g) ?? [];

/** The users whose credentials or data are in the text. */
export const ownersIn = (text: string) => [...new Set(text.match(/[a-z]{3}(?=Secret7Qx2|Data)/g) ?? [])];
