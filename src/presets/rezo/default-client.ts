import type { RezoInstance } from './clients';
import { createRezoInstance, type RezoStatic } from './default-instance';

// In a file of its own, so that a bundler can leave it out of a program that imports only the helpers.
/** A ready client that you can also call as a function. Like axios's default import, it keeps no cookies. */
export const rezo: RezoStatic = createRezoInstance();
/** Makes a client that starts from a copy of the default import's defaults. */
export const create: RezoInstance['create'] = rezo.create;
