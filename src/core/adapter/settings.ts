import type { decodeText } from '../body/text';
import type { HopRequest, HopResponse, ProxyChoice } from './transport';

// The settings that the built-in adapters read, and the facts that they record for features.

/** What a body is read into. `textOrBuffer` is text unless that would damage the bytes. */
export type Shape = 'text' | 'textOrBuffer' | 'buffer' | 'arrayBuffer' | 'blob' | 'formdata' | 'document';

declare module '../call/context' {
  interface CallContext {
    /** The Content-Length that was taken off the latest stream, because its body is decoded. */
    removedLength?: string;
  }

  interface Settings {
    /** Takes the place of the core's way to turn a body into text. */
    decodeText?: typeof decodeText;
    /** A built-in adapter runs in place of a program's own. */
    isBuiltInOnly?: boolean;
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
