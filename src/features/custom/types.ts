import type { InternalAxiosRequestConfig } from '../../core/types/config';
import type { WrittenResponse } from '../../core/types/response';
import type { Middleware } from '../middleware/index';

/** The bytes of a request, as they will be sent. */
export interface FeatureHopBody {
  /** In bytes, if it is known beforehand. */
  readonly length: number | undefined;
  /** Whether it is a stream. Only the start of a stream can be read and still be sent. */
  readonly isStream: boolean;
  /** Whether the whole body can still be sent, after all that has been read of it. */
  readonly canResend: boolean;
  /** Reads from the start. */
  open(): AsyncIterable<Uint8Array>;
}

/** One exchange, as it is about to be sent. */
export interface FeatureHopRequest {
  /** In upper case. */
  method: string;
  /** With the params, and without credentials. */
  url: string;
  headers: Record<string, string | string[]>;
  readonly body?: FeatureHopBody;
  /** Who signed it. If it is set, the cache tells users apart by this, and not by the Authorization header. */
  identity?: string;
  /** The config of the call, for a feature's own keys. */
  readonly config: InternalAxiosRequestConfig;
}

/** The answer to one exchange, whose body is still unread. */
export interface FeatureHopResponse {
  status: number;
  statusText: string;
  /** Names in lower case. `set-cookie` is always an array. */
  headers: Record<string, string | string[] | undefined>;
  /** Where the runtime ended up, if it followed redirects itself. */
  url?: string;
  /** It can be read once. */
  body: AsyncIterable<Uint8Array>;
  /** Frees the connection. Call it for a response that is not passed on. */
  discard(): void | Promise<void>;
}

export type FeatureHop = (
  request: FeatureHopRequest,
  next: (request?: FeatureHopRequest) => Promise<FeatureHopResponse>,
) => FeatureHopResponse | WrittenResponse | Promise<FeatureHopResponse | WrittenResponse>;

/** The name and the steps of a feature of your own. */
export interface FeatureDefinition {
  /** A client has one feature of each name. */
  name: string;
  /** Wraps all the attempts of a call. */
  layer?: Middleware;
  /** Wraps each exchange of a built-in adapter, so it sees each retry and redirect. */
  hop?: FeatureHop;
  /** A hop that adds credentials. It runs last, and only for the origin of `baseURL`, or else of the call's URL. */
  sign?: FeatureHop;
}
