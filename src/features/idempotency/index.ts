import { type Check, checkOption, closedGroup } from '../../core/config/checks';
import { feature } from '../../core/feature/assemble';
import type { Feature } from '../../core/types/feature';
import { lazy } from '../../runtime/lazy';

/** How the key is sent. */
export interface IdempotencyOptions {
  /** The header that carries the key. @default 'Idempotency-Key' */
  header?: string;
}

const load = lazy<typeof import('./layer')>(() => require('./layer'));

const HEADER_NAME: Check = {
  takes: 'the name of a header',
  accepts: (value: unknown) => typeof value === 'string' && /^[\w!#$%&'*+.^`|~-]+$/.test(value),
};

/** Gives each POST and PATCH a key that is the same on all its attempts, and so lets `retry` cover them. */
export function idempotency(options?: IdempotencyOptions): Feature {
  checkOption('idempotency', options, closedGroup({ header: HEADER_NAME }));
  const header = options?.header ?? 'Idempotency-Key';
  return feature({
    name: 'idempotency',
    layers: [
      {
        // Outside every layer that sends again, and outside the program's own, which may want to read the key.
        stage: 'deadline',
        when: (config) => /^(post|patch)$/i.test(config.method ?? ''),
        run: (config, next) => load().sendWithKey(header, config, next),
      },
    ],
  });
}
