/* oxlint-disable no-explicit-any -- transforms and revivers take whatever a program sends, as axios's types allow */
import type { AxiosRequestHeaders, AxiosResponseHeaders } from '../headers/types';
import type { InternalAxiosRequestConfig } from './config';
import type { FormSerializerOptions } from './forms';

/** A function of `transformRequest`. */
export interface AxiosRequestTransformer {
  (this: InternalAxiosRequestConfig, data: any, headers: AxiosRequestHeaders): any;
}

/** A function of `transformResponse`. */
export interface AxiosResponseTransformer {
  (this: InternalAxiosRequestConfig, data: any, headers: AxiosResponseHeaders, status?: number): any;
}

/** The forms that `response.data` can take. */
export type ResponseType = 'json' | 'text' | 'arraybuffer' | 'blob' | 'stream' | 'formdata' | 'document';

type EncodingName =
  | `utf${'8' | '-8' | '16le'}`
  | `ucs${'2' | '-2'}`
  | `base64${'' | 'url'}`
  | 'ascii'
  | 'ansi'
  | 'latin1'
  | 'binary'
  | 'hex';
/** The name of a text encoding. */
export type responseEncoding = EncodingName | Uppercase<EncodingName>;

/** How `data` becomes the request body. */
export interface RequestBodyOptions {
  /** Functions that turn `data` into the body that is sent. */
  transformRequest?: AxiosRequestTransformer | AxiosRequestTransformer[];
  /** How an object is written as a form. */
  formSerializer?: FormSerializerOptions;
  /** `content-only` takes only Content-Type and Content-Length from a `form-data` form. */
  formDataHeaderPolicy?: 'legacy' | 'content-only';
  /** The most bytes to send. The default, -1, means no limit. */
  maxBodyLength?: number;
}

/** How the response body becomes `response.data`. */
export interface ResponseBodyOptions {
  /** The form of `response.data`. By default it is parsed JSON, or else text. */
  responseType?: ResponseType;
  /** The character encoding of the response. By default it is detected. */
  responseEncoding?: responseEncoding | (string & {});

  /** Functions that turn the body into `response.data`. */
  transformResponse?: AxiosResponseTransformer | AxiosResponseTransformer[];
  /** The reviver for `JSON.parse`. */
  parseReviver?: (
    this: any,
    key: string,
    value: any,
    context?: {
      /** The JSON text of a primitive value, where the runtime gives it. */
      source?: string;
    },
  ) => any;
  /** Whether a compressed response is decompressed. The default is `true`. */
  decompress?: boolean;
  /** The most bytes to accept, after decompression. With the default, -1, only the built-in limit applies. */
  maxContentLength?: number;
  /** Tells which statuses are a success: by default, 200 to 299. `null` accepts all. */
  validateStatus?: ((status: number) => boolean) | null;
}

/** `Buffer` where Node's types are present, and `Uint8Array` elsewhere. */
export type NodeBuffer = typeof globalThis extends { Buffer: { alloc(size: number): infer Bytes } }
  ? Bytes
  : Uint8Array;
