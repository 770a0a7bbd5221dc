/* oxlint-disable no-explicit-any -- transforms and revivers take whatever a program sends, as axios's types allow */
import type { FormSerializerOptions } from './forms';
import type { AxiosRequestHeaders, AxiosResponseHeaders } from '../headers/merge';
import type { InternalAxiosRequestConfig } from './config';

export interface AxiosRequestTransformer {
  (this: InternalAxiosRequestConfig, data: any, headers: AxiosRequestHeaders): any;
}

export interface AxiosResponseTransformer {
  (this: InternalAxiosRequestConfig, data: any, headers: AxiosResponseHeaders, status?: number): any;
}

export type ResponseType = 'json' | 'text' | 'arraybuffer' | 'blob' | 'stream' | 'formdata' | 'document';
export type RezoResponseType = ResponseType | 'auto' | 'buffer' | 'arrayBuffer';

type EncodingName =
  | `utf${'8' | '-8' | '16le'}`
  | `ucs${'2' | '-2'}`
  | `base64${'' | 'url'}`
  | 'ascii'
  | 'ansi'
  | 'latin1'
  | 'binary'
  | 'hex';
export type responseEncoding = EncodingName | Uppercase<EncodingName>;

export interface RequestBodyOptions<D> {
  data?: D;
  /** The same as `data`. This and the next four apply only when `data` is undefined. */
  body?: unknown;
  /** Sent as JSON. */
  json?: unknown;
  /** Sent URL-encoded. */
  form?: unknown;
  /** Sent as multipart. */
  formData?: unknown;
  /** Another name for `formData`. */
  multipart?: unknown;
  contentType?: string;
  transformRequest?: AxiosRequestTransformer | AxiosRequestTransformer[];
  formSerializer?: FormSerializerOptions;
  formDataHeaderPolicy?: 'legacy' | 'content-only';
  maxBodyLength?: number;
}

export interface ResponseBodyOptions {
  responseType?: ResponseType;
  responseEncoding?: responseEncoding | (string & {});
  /** The character encoding of a text request body, and of the response unless `responseEncoding` is set. */
  encoding?: string | null;
  transformResponse?: AxiosResponseTransformer | AxiosResponseTransformer[];
  parseReviver?: (this: any, key: string, value: any, context?: { source?: string }) => any;
  decompress?: boolean;
  maxContentLength?: number;
  validateStatus?: ((status: number) => boolean) | null;
}
