import {
  BOOLEAN,
  checkOption,
  closedGroup,
  defineFeature,
  eachOf,
  type Feature,
  type FeatureTypes,
  type RequestConfig,
} from '../../core/index';
import { diagnostics } from '../../runtime/host/diagnostics';
import { lazy } from '../../runtime/lazy';
import { responseDetails } from '../response-details/index';
import type { TraceOptions, TraceState } from './types';

export type { TraceEvent } from './types';

/** What `trace()` adds to the type of a client. */
export interface TraceTypes extends FeatureTypes {
  /** The options that print the steps of a call. */
  options: TraceOptions;
}

const load = lazy<typeof import('./layer')>(() => require('./layer'));

const isWatched = (config: RequestConfig): unknown =>
  config.debug || config.verbose || config.trackUrl || diagnostics.hasSubscribers;

/** Publishes what happens to a call, and prints it on request. `true` is `{ debug: true }`. */
export function trace(option?: boolean | TraceOptions): Feature<TraceTypes> {
  if (typeof option !== 'boolean')
    checkOption('trace', option, closedGroup(eachOf('debug verbose trackUrl', BOOLEAN)));
  return defineFeature<TraceTypes, undefined, TraceState>({
    name: 'trace',
    requires: [responseDetails()],
    defaults: typeof option === 'boolean' ? { debug: option } : { ...option },
    when: isWatched,
    layer: (config, next, call) => load().traceCall(config, next, call),
    attempt(config, next, { state, attempt }) {
      state.trace?.({ type: 'attempt', attempt: attempt!.number });
      return next(config);
    },
    hop: (request, next, { state }) =>
      state.trace ? load().traceHop(request, next, state.trace) : next(request),
  });
}
