import { type HopStep, notSupported } from '../../core/index';
import { cannotCheck } from './refusal';
import type { GuardOptions, GuardSteps } from './types';

export function isPublic(_ip: unknown): boolean {
  throw notSupported('isPublicAddress', 'by the browser build');
}

/** A browser tells a script nothing of its connections, so every request is refused. */
export function stepsOf(_options: GuardOptions): GuardSteps {
  const refuse: HopStep = ({ config }) =>
    Promise.reject(cannotCheck("this runtime's networking", config, 'Send the request from Node.'));
  return { hop: refuse, wire: refuse };
}
