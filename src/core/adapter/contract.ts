import type { HopRequest, HopResponse, ProxyChoice } from './transport';

export type SendHop = (request: HopRequest) => Promise<HopResponse>;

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
    /** Asked before the `proxy` option and the environment. */
    chooseProxy?(request: HopRequest): ProxyChoice | undefined;
  }
}

declare module '../call/metadata' {
  interface ResponseMetadata {
    /** The latest request of a built-in adapter, with its cookies and signature, if a feature records it. */
    lastHop?: HopRequest;
    /** The server's answer, where a stored response took its place. */
    replaced?: Pick<HopResponse, 'status' | 'headers'>;
  }
}
