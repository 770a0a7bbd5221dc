import type { RequestConfig } from '../types/config';
import type { HopRequest, HopResponse, Transport } from './transport';

export type SendHop = (request: HopRequest) => Promise<HopResponse>;

/** One policy of the built-in adapters. It passes on a copy of a request that it changes. */
export type HopStep = (request: HopRequest, next: SendHop) => Promise<HopResponse>;

/** A browser profile's part in one exchange: a step that adds its headers, and the transport that sends them. */
export interface Disguise extends Transport {
  readonly step: HopStep;
}

export interface DisguiseSource {
  /** Throws if the adapter's `transport` cannot keep to the profile, and no other can stand in for it. */
  disguise(transport: Transport, config: RequestConfig): Disguise;
}
