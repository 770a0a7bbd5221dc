import { defineFeature, type Feature, type FeatureTypes, makeOwnService, SHARED } from '../../core/index';
import { lazy } from '../../runtime/lazy';
import { destroy, type DestroyTypes } from '../basics/index';
import { responseDetails } from '../response-details/index';
import { queueOf, type RezoQueue } from './queue';
import type { QueueingOptions } from './types';

/** @internal */
export { readLimits } from './limits';
/** @internal */
export { loadQuota } from './hosts';
/** @internal */
export type { Outcome, Release } from './types';
export { RezoQueue } from './queue';
export type { QueueLimits, QueueOptions, QueueTicket, RequestQueue } from './types';

export interface QueueTypes extends FeatureTypes {
  options: QueueingOptions;
  members: DestroyTypes['members'] & {
    /** The queue that the `queue` option made or named. */
    get queue(): RezoQueue | undefined;
  };
}

const load = lazy<typeof import('./layer')>(() => require('./layer'));

/** Adds the `queue` and `priority` options, which limit concurrency and rate. */
export function queue(option: QueueingOptions['queue'] | null = {}): Feature<QueueTypes> {
  return defineFeature({
    name: 'queue',
    requires: [responseDetails(), destroy()],
    options: { queue: SHARED },
    defaults: { queue: option },
    setUp(client): undefined {
      if (!Reflect.has(Object(client.defaults.queue), 'acquire')) makeOwnService(client, 'queue', queueOf);
    },
    when: (config) => config.queue,
    attempt: (config, next, call) => load().throughQueue(config, next, call),
    members: {
      get queue(): RezoQueue | undefined {
        return queueOf(this.defaults.queue);
      },
    },
  });
}
