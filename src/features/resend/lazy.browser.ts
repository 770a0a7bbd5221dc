import { unlessCancelled } from '../../core/call/cancellation';
import { ensureContext } from '../../core/call/context';
import { CanceledError } from '../../core/errors/canceled-error';
import type { Layer } from '../../core/call/layer';
import type * as waiting from './waiting';

// These layers load before the first attempt: by the first failure, the network may be gone.

let layers: typeof waiting | undefined;
/** Shared, so that the calls which wait for it go on in the order in which they were made. */
let loading: Promise<typeof waiting> | undefined;

function onceLoaded(name: keyof typeof waiting): Layer {
  return (config, next) => {
    if (layers) return layers[name](config, next);
    loading ??= import('./waiting').finally(() => (loading = undefined));
    const { sleepers } = ensureContext(config);
    let destroy: () => void;
    const loaded = new Promise<typeof waiting>((resolve, reject) => {
      destroy = () => reject(new CanceledError('The client was destroyed', config));
      // A call that is on its way to the queue counts as queued.
      if (config.queue) sleepers?.add(destroy);
      loading!.then(resolve, reject);
    });
    return Promise.resolve(unlessCancelled(config, loaded))
      .finally(() => sleepers?.delete(destroy))
      .then((module) => (layers = module)[name](config, next));
  };
}

export const retry: Layer = onceLoaded('retry');
export const waitOutRateLimits: Layer = onceLoaded('waitOutRateLimits');
export const throughQueue: Layer = onceLoaded('throughQueue');
