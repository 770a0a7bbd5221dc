import type { RezoInstance } from './clients';
import { createRezoInstance, type RezoStatic } from './default-instance';

// In a file of its own, so that a bundler can leave it out of a program that imports only the helpers.
export const rezo: RezoStatic = createRezoInstance();
export const create: RezoInstance['create'] = rezo.create;
