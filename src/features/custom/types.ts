import type {
  AxiosPromise,
  AxiosResponse,
  Call,
  Client,
  FeatureParts,
  FeatureTypes,
  InternalAxiosRequestConfig,
  WrittenResponse,
} from '../../core/index';

/** The bytes of a request, as they will be sent. */
export interface FeatureHopBody {
  /** The size in bytes, or `undefined` if it is not known beforehand. */
  readonly length: number | undefined;
  /** Whether it is a stream. Only the start of a stream can be read and still be sent. */
  readonly isStream: boolean;
  /** Whether the whole body can still be sent, after all that has been read of it. */
  readonly canResend: boolean;
  /** Gives the bytes that will be sent, from the start. */
  open(): AsyncIterable<Uint8Array>;
}

/** One exchange, as it is about to be sent. */
export interface FeatureHopRequest<Config = InternalAxiosRequestConfig> {
  /** The method, in upper case. */
  method: string;
  /** The whole URL, with the params and without credentials. Another origin gets no secret header that you only pass on. */
  url: string;
  /** The final headers, with cookies. Names keep their letter case. A change lasts for this exchange only. */
  headers: Record<string, string | string[]>;
  /** The body, if there is one. It can be read, but not replaced. */
  readonly body?: FeatureHopBody;
  /** Who signed it. If it is set, the cache tells users apart by this, and not by the Authorization header. */
  identity?: string;
  /** The config of the call, for a feature's own keys. */
  readonly config: Config;
}

/** The answer to one exchange, whose body is still unread. */
export interface FeatureHopResponse {
  /** The status code. `validateStatus` has not been applied. */
  status: number;
  /** The reason phrase of the status line. */
  statusText: string;
  /** The headers, with names in lower case. `set-cookie` is always an array. */
  headers: Record<string, string | string[] | undefined>;
  /** Where the runtime ended up, if it followed redirects itself. */
  url?: string;
  /** The bytes of the body, which can be read once. */
  body: AsyncIterable<Uint8Array>;
  /** Frees the connection. Call it for a response that is not passed on. */
  discard(): void | Promise<void>;
}

/** A step around one exchange. */
export type FeatureHop<
  Shared = unknown,
  State = Record<string, unknown>,
  Config = InternalAxiosRequestConfig,
> = (
  request: FeatureHopRequest<Config>,
  next: (request?: FeatureHopRequest) => Promise<FeatureHopResponse>,
  call: Call<Shared, State>,
) => FeatureHopResponse | WrittenResponse | Promise<FeatureHopResponse | WrittenResponse>;

/** A step around a call or an attempt. */
export type FeatureLayer<
  Shared = unknown,
  State = Record<string, unknown>,
  Config = InternalAxiosRequestConfig,
> = (
  config: Config,
  next: (config?: InternalAxiosRequestConfig) => AxiosPromise,
  call: Call<Shared, State>,
) => AxiosResponse | AxiosPromise;

/** Methods and accessors to add to a client, which is their `this`. */
type Members = Record<string, unknown> & ThisType<Client>;

/** A config with the options that `Types` declares. */
export type ConfigWith<Types extends FeatureTypes> = InternalAxiosRequestConfig &
  (unknown extends Types ? unknown : Types['options']);

/** A feature of your own. `Shared` is its state for a client, and `State` its state for a call. */
export interface FeatureDefinition<
  Shared = unknown,
  State = Record<string, unknown>,
  Config = InternalAxiosRequestConfig,
> extends FeatureParts<Shared, Config> {
  /** Methods and accessors of the client, which is their `this`. A function makes them from the client's state. */
  members?: ((shared: Shared) => Members) | Members;
  /** Wraps a whole call, so it sees `data` before `transformRequest` and after `transformResponse`. */
  call?: FeatureLayer<Shared, State, Config>;
  /** Wraps all the attempts of a call. */
  layer?: FeatureLayer<Shared, State, Config>;
  /** Wraps each attempt. */
  attempt?: FeatureLayer<Shared, State, Config>;
  /** Wraps each exchange of a built-in adapter, so it sees each retry and redirect. */
  hop?: FeatureHop<Shared, State, Config>;
  /** A hop that adds credentials. It runs last, and only for the origin of `baseURL`, or else of the call's URL. */
  sign?: FeatureHop<Shared, State, Config>;
  /** Wraps each exchange that leaves the process, on any adapter. It does not see what the cache answers. */
  wire?: FeatureHop<Shared, State, Config>;
}
