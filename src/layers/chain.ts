import { ensureContext, receiverOf } from '../config/context';
import type { AxiosAdapter, RequestConfig } from '../config/types';
import type { AxiosPromise } from '../message/response';
import { limitTotalTime } from './deadline';
import type { Layer } from './layer';
import { waitOutRateLimits } from './rate-limit';
import { retry } from './retry';

/** Outermost first. A layer that is not configured is not in the chain. */
const LAYERS: { applies: (config: RequestConfig) => unknown; layer: Layer }[] = [
  { applies: (config) => config.timeouts?.total, layer: limitTotalTime },
  { applies: (config) => config.retry, layer: retry },
  { applies: (config) => config.waitOnStatus, layer: waitOutRateLimits },
  { applies: receiverOf, layer: (config, next) => receiverOf(config)!(config, next) },
];

/** Sends `config` through its layers to `attempt`. Each is chosen late, as an outer one may change the config. */
export function runLayers(config: RequestConfig, attempt: AxiosAdapter, from: number = 0): AxiosPromise {
  for (let index = from; index < LAYERS.length; index += 1) {
    const { applies, layer } = LAYERS[index]!;
    if (!applies(config)) continue;
    ensureContext(config);
    return layer(config, (next) => runLayers(next, attempt, index + 1));
  }
  return attempt(config);
}
