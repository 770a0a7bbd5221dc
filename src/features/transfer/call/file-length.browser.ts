import type { Layer } from '../../../core/index';

/** Only Node has file streams. */
export const measureFile: Layer = (config, next) => next(config);
