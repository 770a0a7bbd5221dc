import { type Check, checkOption, closedGroup, FUNCTION, isAmount } from '../../core/config/checks';
import { feature } from '../../core/feature/assemble';
import type { Feature } from '../../core/types/feature';
import { lazy } from '../../runtime/lazy';
import { errorDetails } from '../error-details/index';
import type { Circuits } from './circuits';
import type { BreakerOptions } from './types';

export type { BreakerOptions } from './types';

declare module '../../core/errors/rezo-error' {
  interface ErrorExtras {
    /** For `ERR_CIRCUIT_OPEN`: when to try again, in milliseconds since 1970. */
    retryAt?: number;
  }
}

const load = lazy<typeof import('./steps')>(() => require('./steps'));

function amount(takes: string, accepts: (value: number) => boolean): Check {
  return { takes, accepts: (value: unknown) => isAmount(value) && value < Infinity && accepts(value) };
}

/** Fails calls at once while their origin is down. Every client that has this feature object shares its circuits. */
export function breaker(options?: BreakerOptions): Feature {
  const fields = {
    failureRatio: amount('a number above 0, and at most 1', (value) => value > 0 && value <= 1),
    minRequests: amount('a whole number, 1 or more', (value) => value >= 1 && value % 1 === 0),
    window: amount('a finite number of milliseconds, above 0', (value) => value > 0),
    cooldown: amount('a finite number of milliseconds, 0 or more', () => true),
    onChange: FUNCTION,
  };
  checkOption('breaker', options, closedGroup(fields));
  const settings = { ...options };
  let made: Circuits | undefined;
  const circuits = (): Circuits => (made ??= new (load().Circuits)(settings));
  const when = (): boolean => true;
  return feature({
    name: 'breaker',
    requires: [errorDetails()],
    layers: [
      {
        // By its name, this comes before the queue.
        stage: 'schedule',
        when: (config) => Reflect.get(config, 'queue'),
        run: (config, next) => load().refuseBeforeQueue(circuits(), config, next),
      },
    ],
    customAdapters: [
      { stage: 'admit', when, run: (config, next) => load().watchAdapter(circuits(), config, next) },
    ],
    hops: [
      {
        stage: 'admit',
        when,
        run(request, next, attempt) {
          load().watchAttempt(circuits(), attempt);
          return next(request);
        },
      },
    ],
  });
}
