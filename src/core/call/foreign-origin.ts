import type { RequestConfig } from '../types/config';

/** On a request whose address a server chose: a check that runs once the interceptors have had their say. */
export const ORIGIN_GUARD: unique symbol = Symbol('rezo.originGuard');
/** Set by that check when the request goes to another origin. No layer may then add a credential. */
export const FOREIGN_ORIGIN: unique symbol = Symbol('rezo.foreignOrigin');

export type OriginGuard = (config: GuardedConfig) => void;
export type GuardedConfig = RequestConfig & { [ORIGIN_GUARD]?: OriginGuard; [FOREIGN_ORIGIN]?: boolean };
