/* oxlint-disable no-explicit-any -- transforms and revivers take whatever a program sends, as axios's types allow */
import type { AxiosRequestHeaders, AxiosResponseHeaders } from '../headers/types';
import type { InternalAxiosRequestConfig } from './config';
import type { FormSerializerOptions } from './forms';

export interface AxiosRequestTransformer {
  (this: InternalAxiosRequestConfig, data: any, headers: AxiosRequestHeaders): any;
}

export interface AxiosResponseTransformer {
  (this: InternalAxiosRequestConfig, data: any, headers: AxiosResponseHeaders, status?: number): any;
}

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
export type responseEncoding = EncodingName | Uppercase<EncodingName>;

export interface RequestBodyOptions<D> {
  data?: D;

  transformRequest?: AxiosRequestTransformer | AxiosRequestTransformer[];
  formSerializer?: FormSerializerOptions;
  formDataHeaderPolicy?: 'legacy' | 'content-only';
  maxBodyLength?: number;
}

export interface ResponseBodyOptions {
  responseType?: ResponseType;
  responseEncoding?: responseEncoding | (string & {});

  transformResponse?: AxiosResponseTransformer | AxiosResponseTransformer[];
  parseReviver?: (this: any, key: string, value: any, context?: { source?: string }) => any;
  decompress?: boolean;
  maxContentLength?: number;
  validateStatus?: ((status: number) => boolean) | null;
}
