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

/** Request headers as a plain object. */
export type RawAxiosRequestHeaders = Partial<RawAxiosHeaders & Suggested<RequestHeaderName>>;

/** Response headers as a plain object. */
export type RawAxiosResponseHeaders = Partial<
  RawAxiosHeaders &
    Suggested<ResponseHeaderName | Lowercase<ResponseHeaderName>> & {
      /** One item for each Set-Cookie line. Browsers hide this header. */
      'set-cookie': string[];
    }
>;

/** The headers of a merged request config. */
export type AxiosRequestHeaders = RawAxiosRequestHeaders & AxiosHeaders;

/** The headers of a response. */
export type AxiosResponseHeaders = RawAxiosResponseHeaders & AxiosHeaders;

type Buckets<Name extends string> = Record<Name, RawAxiosRequestHeaders>;

/** A client's default headers: `common` for every request, and a group for each method. */
export interface HeadersDefaults
  extends
    Buckets<'common' | 'delete' | 'get' | 'head' | 'patch' | 'post' | 'put'>,
    Partial<Buckets<'link' | 'options' | 'purge' | 'query' | 'unlink'>> {}

/** Default headers: `common` for every request, and a group for each method. */
export type MethodHeaders = Partial<HeadersDefaults>;
