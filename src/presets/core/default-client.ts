import * as statics from './statics';
import { createSharedInstance } from '../../core/client/instance';
import { preset } from './clients';
import type { CoreInstance, CoreStatic } from './types';

// In a file of its own, so that a bundler can leave it out of a program that imports only the helpers.
/** A ready client with only what axios has. Give `create` a list of `features` to add more. */
export const core: CoreStatic = createSharedInstance(preset) as CoreStatic;
Object.assign(core, statics, { default: core });

/** Makes a client with axios's options, and with the features that you list. */
export const create: CoreInstance['create'] = core.create;
