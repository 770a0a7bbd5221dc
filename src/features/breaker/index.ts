import { checkOption, defineFeature, type Feature } from '../../core/index';
import { type Check, closedGroup, FUNCTION, isAmount } from '../../runtime/rules/checks';
import { Circuits } from './circuits';
import { circuitOf, WatchedRequest } from './watched-request';
import type { BreakerOptions } from './types';

export type { BreakerOptions } from './types';

declare module '../../core/errors/rezo-error' {
  interface ErrorExtras {
    /**
     * For `ERR_CIRCUIT_OPEN` and `ERR_PROXY_UNAVAILABLE`: when to try again, in milliseconds since 1970.
     * During a circuit's probe, it is at most one cooldown from now.
     */
    retryAt?: number;
  }
}

function amount(takes: string, accepts: (value: number) => boolean): Check {
  return { takes, accepts: (value: unknown) => isAmount(value) && value < Infinity && accepts(value) };
}

/**
 * Fails calls at once with `ERR_CIRCUIT_OPEN` while their origin is down. Every client that has this feature
 * object shares its circuits. It sets no timer, so it does not keep the process alive, and works with fake
 * clocks.
 */
export function breaker(options?: BreakerOptions): Feature {
  const fields = {
    failureRatio: amount('a number above 0, and at most 1', (value) => value > 0 && value <= 1),
    minRequests: amount('a whole number, 1 or more', (value) => value >= 1 && value % 1 === 0),
    window: amount('a finite number of milliseconds, above 0', (value) => value > 0),
    cooldown: amount('a finite number of milliseconds, 0 or more', () => true),
    onChange: FUNCTION,
  };
  checkOption('breaker', options, closedGroup(fields));
  const circuits = new Circuits({ ...options });
  return defineFeature({
    name: 'breaker',
    // A call that is going to be refused neither waits for a turn nor takes a proxy.
    attempt(config, next, call) {
      if (!config.queue && !config.proxyManager) return next(config);
      call.beforeSending(() => {
        const origin = circuitOf(call.address, config);
        if (origin) circuits.check(origin, config);
      });
      return next(config);
    },
    async wire(request, next, call) {
      const origin = circuitOf(request.url, request.config);
      if (!origin) return next(request);
      const watched = new WatchedRequest(circuits, origin, request.config, call);
      const response = await next(request);
      watched.answered(response.status, response.url);
      response.body = watched.timeBody(response.body);
      return response;
    },
  });
}
