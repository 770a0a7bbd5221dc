import type { Layer } from '../../core/call/layer';
import { loadWaitingLayers } from '../../presets/parts';

export const retry: Layer = (config, next) => loadWaitingLayers().retry(config, next);
export const waitOutRateLimits: Layer = (config, next) => loadWaitingLayers().waitOutRateLimits(config, next);
export const throughQueue: Layer = (config, next) => loadWaitingLayers().throughQueue(config, next);
