import * as statics from './statics';
import { createSharedInstance } from '../../core/client/instance';
import { preset } from './clients';
import type { CoreInstance, CoreStatic } from './types';

// In a file of its own, so that a bundler can leave it out of a program that imports only the helpers.
export const core: CoreStatic = createSharedInstance(preset) as CoreStatic;
Object.assign(core, statics, { default: core });

export const create: CoreInstance['create'] = core.create;
