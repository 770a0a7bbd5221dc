import { onCancel, signalOf, unlessCancelled } from '../../core/call/cancellation';
import { ensureContext, ensureSettings } from '../../core/call/context';
import { finallyWithResponse, type Layer } from '../../core/call/layer';
import { whenClosed } from '../../core/call/metadata';
import { closedGroup, DURATION, eachOf } from '../../core/config/checks';
import { timeoutError } from '../../core/errors/failures';
import { feature } from '../../core/feature/assemble';
import type { Feature, FeatureTypes } from '../../core/types/feature';
import type { Timeouts } from '../../core/types/timing';
import { abortWith } from '../../runtime/abort';
import { LONGEST_TIMER } from '../../runtime/timers';

export interface TimeoutsTypes extends FeatureTypes {
  options: {
    /** Time limits for each phase, and for the whole call. */
    timeouts?: Timeouts;
  };
}

/** `timeouts.total`. Everything below watches this layer's signal, so it ends waits and bodies alike. */
const limitTotalTime: Layer = (config, next) => {
  const total = config.timeouts!.total!;
  const controller = new AbortController();
  const unsubscribe = onCancel(signalOf(config), (reason) => abortWith(controller, reason));
  const expire = (): void => abortWith(controller, timeoutError(config, total, 'total'));
  const timer = setTimeout(expire, Math.min(total, LONGEST_TIMER));
  const stop = (): void => {
    clearTimeout(timer);
    unsubscribe?.();
  };
  ensureContext(config).ownSignal = controller.signal;
  // A user's own adapter may ignore the signal, so it is raced.
  return finallyWithResponse(
    () => unlessCancelled(signalOf(config), next(config)),
    (response) => whenClosed(response, stop),
  );
};

/** Adds the `timeouts` option: time limits for each phase, and for the whole call. */
export function timeouts(option?: Timeouts): Feature<TimeoutsTypes> {
  return feature({
    name: 'timeouts',
    options: { timeouts: closedGroup(eachOf('connect response idle total', DURATION)) },
    defaults: { timeouts: option },
    configure(config): void {
      if (config.timeouts) ensureSettings(config).limits = config.timeouts;
    },
    layers: [{ stage: 'deadline', when: (config) => config.timeouts?.total, run: limitTotalTime }],
  });
}
