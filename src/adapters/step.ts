import type { HopRequest, HopResponse } from '../transports/transport';

export type SendHop = (request: HopRequest) => Promise<HopResponse>;

/** One policy of the built-in adapters. It passes on a copy of a request that it changes. */
export type HopStep = (request: HopRequest, next: SendHop) => Promise<HopResponse>;
