import {
  defineFeature,
  type Feature,
  type FeatureTypes,
  makeOwnService,
  planOf,
  type RequestConfig,
  SHARED,
} from '../../core/index';
import { lazy } from '../../runtime/lazy';
import { destroy, type DestroyTypes } from '../basics/index';
import { responseDetails } from '../response-details/index';
import { queueOf, type RezoQueue } from './queue';
import type { QueueingOptions, QueueOptions } from './types';

/** @internal */
export { keyName, readSettings } from './limits';
/** @internal */
export { loadQuota } from './gates';
/** @internal */
export type { Outcome, Release } from './types';
export { RezoQueue } from './queue';
export type { QueueLimits, QueueOptions, QueueTicket, RequestQueue } from './types';

/** What `queue()` adds to a client. */
export interface QueueTypes extends FeatureTypes {
  /** The options that it adds. */
  options: QueueingOptions;
  /** The members that it adds to the client. */
  members: DestroyTypes['members'] & {
    /** The `RezoQueue` that the `queue` option made or named. It is `undefined` for any other kind of queue. */
    get queue(): RezoQueue | undefined;
  };
}

const load = lazy<typeof import('./layer')>(() => require('./layer'));

/** Whether the caller gets the held stream itself. A method such as `events` watches what it gives in its place. */
function holdsOwnStream(config: RequestConfig): boolean {
  return config.responseType === 'stream' && !!(config.queue as QueueOptions).holdStreams && !planOf(config);
}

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
    call: (config, next) => (holdsOwnStream(config) ? load().handOver(next(config)) : next(config)),
    attempt: (config, next, call) => load().throughQueue(config, next, call),
    members: {
      get queue(): RezoQueue | undefined {
        return queueOf(this.defaults.queue);
      },
    },
  });
}
