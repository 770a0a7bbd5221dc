export { core as default, create } from '../presets/core/default-client';
export * from '../presets/core/statics';
export * from '../presets/platform/axios-types';
