import type { Chunks } from '../../runtime/streams/chunks';
import type { AxiosHeaders } from '../headers/axios-headers';
import type { RequestConfig } from '../types/config';
import type { HopRequest, HopResponse, ProxyChoice, Transport } from './transport';

export type SendHop = (request: HopRequest) => Promise<HopResponse>;

/** What differs between runtimes below the hop steps. A browser does by itself what its platform leaves out. */
export interface Platform {
  /** By the names of their adapters. `undefined` stands for one that this build lacks. */
  transports: Record<string, Transport | undefined>;
  /** The transport for a hop's URL, if its protocol has one. `network` is the adapter's own. */
  transportFor(request: HopRequest, network: Transport): Transport | undefined;
  addDefaultHeaders?(headers: AxiosHeaders, bodyLength: number | undefined, config: RequestConfig): void;
  chooseProxy?(request: HopRequest): ProxyChoice | undefined;
  /** `undefined` leaves the body as it is. */
  decompress?(body: Chunks, contentEncoding: string): Chunks | undefined;
  /** The request that follows a 3xx, or `undefined` to stop there. */
  nextHop?(request: HopRequest, reply: HopResponse, remaining: number): HopRequest | undefined;
}

/** What a body is read into. */
export type Shape = 'text' | 'buffer' | 'arrayBuffer' | 'blob' | 'formdata' | 'document';

declare module '../call/context' {
  interface CallContext {
    /** Hears of response headers that pass no hop step, because they answer a request made in the background. */
    onLateHeaders?(request: HopRequest, headers: HopResponse['headers']): unknown;
  }

  interface Settings {
    /** Turns a text body into bytes, in place of UTF-8. */
    encodeText?(text: string): Uint8Array;
    /** For a response, unless `responseEncoding` is set. */
    textEncoding?: string;
    /** For a `responseType` that axios lacks. */
    shapeOf?(contentType: string | undefined): Shape;
    /** The same as `maxRedirects: 0`. */
    stopsAtRedirect?: boolean;
    /** A hop step supplies User-Agent and Accept-Encoding. */
    bringsDefaultHeaders?: boolean;
    /** Asked before the platform. */
    chooseProxy?(request: HopRequest): ProxyChoice | undefined;
    /** Asked before the platform. */
    transportFor?(request: HopRequest, platform: Platform): Transport | undefined;
  }
}
