import type { AxiosHeaders, AxiosHeaderValue, RawAxiosHeaders } from './axios-headers';

// The names below restrict nothing: they are there for editors to suggest.
type RequestHeaderName =
  | 'Accept'
  | 'Authorization'
  | 'Content-Encoding'
  | 'Content-Length'
  | 'Content-Type'
  | 'Location'
  | 'User-Agent';

type ResponseHeaderName = 'Cache-Control' | 'Content-Encoding' | 'Content-Length' | 'Content-Type' | 'Server';

type Suggested<Name extends string> = Record<Name, AxiosHeaderValue>;

export type RawAxiosRequestHeaders = Partial<RawAxiosHeaders & Suggested<RequestHeaderName>>;

export type RawAxiosResponseHeaders = Partial<
  RawAxiosHeaders & Suggested<ResponseHeaderName | Lowercase<ResponseHeaderName>> & { 'set-cookie': string[] }
>;

export type AxiosRequestHeaders = RawAxiosRequestHeaders & AxiosHeaders;

export type AxiosResponseHeaders = RawAxiosResponseHeaders & AxiosHeaders;

type Buckets<Name extends string> = Record<Name, RawAxiosRequestHeaders>;

/** An instance's headers: `common` for every request, and a bucket for each method. */
export interface HeadersDefaults
  extends
    Buckets<'common' | 'delete' | 'get' | 'head' | 'patch' | 'post' | 'put'>,
    Partial<Buckets<'link' | 'options' | 'purge' | 'query' | 'unlink'>> {}

/** Default headers: `common` for every request, and a bucket for each method. */
export type MethodHeaders = Partial<HeadersDefaults>;
