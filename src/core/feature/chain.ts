import { contextOf, ensureContext, receiverOf } from '../call/context';
import type { AxiosAdapter, RequestConfig } from '../types/config';
import type { AxiosPromise } from '../types/response';
import { diagnostics } from '../../runtime/diagnostics';
import { rotateProxies } from '../../features/proxy-pool/index';
import { retry, throughQueue, waitOutRateLimits } from '../../features/resend/lazy';
import { limitTotalTime } from '../../features/timeouts/deadline';
import type { Layer } from '../call/layer';
import { runMiddleware } from '../../features/middleware/layer';

function onFirstUse(load: () => Promise<Layer>): Layer {
  let layer: Layer | undefined;
  return (config, next) =>
    layer ? layer(config, next) : load().then((loaded) => (layer = loaded)(config, next));
}

const traceCall = onFirstUse(async () => (await import('../../features/trace/layer')).traceCall);
const sendBearer = onFirstUse(async () => (await import('../../features/bearer/layer')).sendBearer);
const runHooks = onFirstUse(async () => (await import('../../features/hooks/layer')).runHooks);

/** Outermost first. A layer that is not configured is not in the chain. */
const LAYERS: { applies: (config: RequestConfig) => unknown; layer: Layer }[] = [
  {
    applies: (config) => config.debug || config.verbose || config.trackUrl || diagnostics.hasSubscribers,
    layer: traceCall,
  },
  { applies: (config) => config.timeouts?.total, layer: limitTotalTime },
  { applies: (config) => contextOf(config)?.middleware, layer: runMiddleware },
  { applies: (config) => config.bearer, layer: sendBearer },
  { applies: (config) => config.retry, layer: retry },
  { applies: (config) => config.waitOnStatus, layer: waitOutRateLimits },
  { applies: ({ hooks }) => hooks?.beforeRequest?.length || hooks?.afterResponse?.length, layer: runHooks },
  { applies: (config) => config.queue, layer: throughQueue },
  { applies: (config) => config.proxyManager && config.useProxyManager !== false, layer: rotateProxies },
  // A download reads its body here, so that a cut body is a failed attempt.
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
