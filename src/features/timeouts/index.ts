import {
  cancelledByClose,
  closedGroup,
  defineFeature,
  DURATION,
  eachOf,
  ensureContext,
  ensureSettings,
  type Feature,
  type FeatureTypes,
  finallyWithResponse,
  type Layer,
  lifetimeOf,
  onCancel,
  signalOf,
  timeoutError,
  type Timeouts,
  unlessCancelled,
  whenClosed,
} from '../../core/index';
import { LightSignal } from '../../runtime/light/signal';
import { LONGEST_TIMER } from '../../runtime/timers';

/** What `timeouts()` adds to the type of a client. */
export interface TimeoutsTypes extends FeatureTypes {
  /** The `timeouts` option. */
  options: {
    /** Time limits in milliseconds for each phase, and for the whole call. None is set by default. */
    timeouts?: Timeouts;
  };
}

/** `timeouts.total`. Everything below watches this layer's signal, so it ends waits and bodies alike. */
const limitTotalTime: Layer = (config, next) => {
  const total = config.timeouts!.total!;
  const controller = new LightSignal();
  const unsubscribe = onCancel(signalOf(config), (reason) => controller.abort(reason));
  const expire = (): void => controller.abort(timeoutError(config, total, 'total'));
  const timer = setTimeout(expire, Math.min(total, LONGEST_TIMER));
  const cancel = (): void => controller.abort(cancelledByClose(config));
  const release = lifetimeOf(ensureContext(config).session)?.hold({ cancel });
  const stop = (): void => {
    release?.();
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
  return defineFeature({
    name: 'timeouts',
    options: { timeouts: closedGroup(eachOf('connect response idle total', DURATION)) },
    defaults: { timeouts: option },
    configure(config): void {
      if (config.timeouts) ensureSettings(config).limits = config.timeouts;
    },
    when: (config) => config.timeouts?.total,
    layer: limitTotalTime,
  });
}
