import { contextOf } from '../../core/call/context';
import { BOOLEAN, checkOption, closedGroup, eachOf } from '../../core/config/checks';
import { feature } from '../../core/feature/assemble';
import type { RequestConfig } from '../../core/types/config';
import type { Feature, FeatureTypes } from '../../core/types/feature';
import { diagnostics } from '../../runtime/host/diagnostics';
import { lazy } from '../../runtime/lazy';
import { responseDetails } from '../response-details/index';
import type { TraceOptions } from './types';

export type { TraceEvent } from './types';

export interface TraceTypes extends FeatureTypes {
  options: TraceOptions;
}

const load = lazy<typeof import('./layer')>(() => require('./layer'));

const isWatched = (config: RequestConfig): unknown =>
  config.debug || config.verbose || config.trackUrl || diagnostics.hasSubscribers;
const isTraced = (config: RequestConfig): unknown => contextOf(config)?.trace;

/** Publishes what happens to a call, and prints it on request. `true` is `{ debug: true }`. */
export function trace(option?: boolean | TraceOptions): Feature<TraceTypes> {
  if (typeof option !== 'boolean')
    checkOption('trace', option, closedGroup(eachOf('debug verbose trackUrl', BOOLEAN)));
  return feature({
    name: 'trace',
    requires: [responseDetails()],
    defaults: typeof option === 'boolean' ? { debug: option } : { ...option },
    layers: [
      { stage: 'observe', when: isWatched, run: (config, next) => load().traceCall(config, next) },
      { stage: 'announce', when: isTraced, run: (config, next) => load().traceAttempt(config, next) },
    ],
    hops: [
      {
        stage: 'observe',
        when: isTraced,
        run: (request, next, attempt) => load().traceHop(request, next, attempt),
      },
    ],
  });
}
