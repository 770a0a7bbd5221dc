import { notSupported } from '../../core/errors/failures';
import { cannotCheck, customAdapters } from './refusal';
import type { GuardOptions, GuardSteps } from './types';

export function isPublic(_ip: unknown): boolean {
  throw notSupported('isPublicAddress', 'by the browser build');
}

/** A browser tells a script nothing of its connections, so every request is refused. */
export function stepsOf(_options: GuardOptions): GuardSteps {
  return {
    customAdapters,
    hops: [
      {
        stage: 'admit',
        when: () => true,
        run: ({ config }) =>
          Promise.reject(cannotCheck("this runtime's networking", config, 'Send the request from Node.')),
      },
    ],
  };
}
