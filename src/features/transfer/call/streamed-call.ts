import type { Readable } from 'node:stream';
import { convert, shapeOf } from '../../../core/adapter/response-body';
import { discardIfStream, isStream } from '../../../core/body/body';
import { hasBeenRead } from '../../../core/body/streams';
import { CONTEXT, contextOf, copyConfig, settingsOf } from '../../../core/call/context';
import type { Layer } from '../../../core/call/layer';
import { parseEarly, transformResponse } from '../../../core/config/transforms';
import { responseOf } from '../../../core/errors/failures';
import type { Client } from '../../../core/feature/feature';
import { NO_FEATURES } from '../../../core/feature/feature-set';
import { sessionOf } from '../../../core/feature/session';
import { AxiosHeaders } from '../../../core/headers/axios-headers';
import type { RequestConfig, RezoRequestConfig } from '../../../core/types/config';
import type { AxiosResponse, RezoResponse } from '../../../core/types/response';
import { isBlob, isNodeStream, isTextOrBytes, isWebStream } from '../../../runtime/kinds';
import { readStart } from './body-start';
import { Exchange } from './exchange';
import { badResponse } from './open-body';
import { optionOf } from './request';
import { RECEIVER } from './transfer';

/** What the adapter gave for one response. */
interface Received {
  body: unknown;
  /** What `data` held when the response was passed on. */
  shown: unknown;
  /** The response fails the call, and its body has been read for the error. */
  isRefused?: boolean;
}

export interface StreamedCallOptions {
  /** The caller reads the body of any status, so none of it may be dropped. */
  keepsErrorBodies?: boolean;
  /** `transformResponse` is given the stream. Otherwise it gets only error bodies. */
  transformsStream?: boolean;
}

const isBody = (data: unknown): boolean => isStream(data) || isTextOrBytes(data) || isBlob(data);

function isUsedUp(body: unknown): boolean {
  if (isWebStream(body)) return body.locked || hasBeenRead(body);
  const { readableDidRead, readableFlowing, destroyed, errored } = (body ?? {}) as Readable;
  return Boolean(readableDidRead && !errored && (readableFlowing || destroyed));
}

/** Node's `pipe` passes on neither a failure of the source nor the closing of the destination. */
function link(source: unknown, replacement: unknown): void {
  if (!isStream(replacement)) return discardIfStream(source);
  if (!isNodeStream(source) || !isNodeStream(replacement)) return;
  source.on('error', (error) => (replacement as Readable).destroy?.(error));
  replacement.on('close', () => discardIfStream(source));
}

/**
 * The one reader behind the methods that stream a response. Hooks, retry callbacks and interceptors see an error
 * body as a buffered call gives it, and the method gets the real body whatever they make of the response.
 */
export class StreamedCall extends Exchange {
  readonly #client: Client;
  readonly #features: typeof NO_FEATURES;
  readonly #options: StreamedCallOptions;
  /** How the caller would have a buffered response read. */
  readonly #reading: Partial<RequestConfig>;
  /** By the response's headers, which a copy of the response shares. */
  readonly #received = new WeakMap<object, Received>();

  constructor(client: Client, request: RezoRequestConfig, options: StreamedCallOptions = {}) {
    super(client);
    const responseType = optionOf(client, request, 'responseType');
    this.#client = client;
    // A stand-in for a client has no session.
    this.#features = sessionOf(client)?.features ?? NO_FEATURES;
    this.#options = options;
    this.#reading = {
      responseType: responseType === 'stream' ? undefined : responseType,
      transformResponse: optionOf(client, request, 'transformResponse'),
    };
  }

  /** The innermost layer, unless a method brings its own. */
  readonly receive: Layer = async (config, next) => {
    try {
      const response = await next(config);
      if (response.status >= 400) await this.#showErrorBody(response, config);
      else this.#receivedFor(response);
      return response;
    } catch (error) {
      const response = responseOf(error);
      if (response && this.#options.keepsErrorBodies) await this.#showErrorBody(response, config, true);
      else if (response) await this.readErrorBody(response, config);
      throw error;
    }
  };

  override send(request: RezoRequestConfig, receive: Layer = this.receive): Promise<unknown> {
    const finish = (config: RequestConfig, response: AxiosResponse): unknown => {
      const received = this.#receivedFor(response);
      // Set here too, because a transform may throw.
      this.response = response as RezoResponse;
      if (received.isRefused) {
        transformResponse(this.#buffered(config), response);
        received.shown = response.data;
      } else if (this.#options.transformsStream && isStream(response.data)) {
        transformResponse(copyConfig(config, this.#reading, { responseType: 'stream' }), response);
      }
      return response.data;
    };
    function transform(this: RequestConfig, data: unknown): unknown {
      const { response } = this as { response?: AxiosResponse };
      return response ? finish(this, response) : data;
    }
    const streaming = { responseType: 'stream', transformResponse: transform, [RECEIVER]: receive } as const;
    return super.send({ ...request, ...streaming });
  }

  /** Gives the response, with its body as `data`. A failure closes the body, unless error bodies are kept. */
  async open(request: RezoRequestConfig, receive?: Layer): Promise<RezoResponse> {
    try {
      return this.#withBody(await this.send(request, receive));
    } catch (error) {
      if (this.#options.keepsErrorBodies) throw error;
      const response = responseOf(error);
      // An interceptor may have refused the response, or have dropped the receiver from the config.
      if (isStream(response?.data)) await this.readErrorBody(response!);
      discardIfStream(this.body);
      throw error;
    }
  }

  /** The body that the adapter gave for the latest response. */
  get body(): unknown {
    return this.response && this.#receivedFor(this.response).body;
  }

  /** Replaces the body of a failed response with its data. A huge or stalled body gives only its start. */
  async readErrorBody(response: AxiosResponse, config: RequestConfig = response.config): Promise<void> {
    const received = this.#receivedFor(response);
    received.isRefused = true;
    if (!isBody(response.data)) return;
    const start = await readStart(response.data);
    start.close();
    await this.#show(response, config, start.bytes);
  }

  /** As `readErrorBody`, for a body that is still to be read in full. A huge or stalled one stays a stream. */
  async #showErrorBody(response: AxiosResponse, config: RequestConfig, isRefused?: boolean): Promise<void> {
    const received = this.#receivedFor(response);
    if (!isBody(response.data) || !this.#isObserved(config)) return;
    const start = await readStart(response.data);
    if (start.reopen) {
      received.body = received.shown = response.data = start.reopen();
      return;
    }
    start.close();
    received.isRefused = isRefused;
    await this.#show(response, config, start.bytes);
  }

  /** Whether any code of the program may look at the response. If none can, nothing waits for the body. */
  #isObserved(config: RequestConfig): boolean {
    const { interceptors } = this.#client as { interceptors?: { response: { handlers?: unknown[] } } };
    const { hooks, retry, waitOnStatus } = config;
    const hasInterceptor = interceptors?.response.handlers?.some(Boolean);
    return Boolean(hooks || retry || waitOnStatus || hasInterceptor || contextOf(config)?.middleware);
  }

  async #show(response: AxiosResponse, config: RequestConfig, bytes: Uint8Array<ArrayBuffer>): Promise<void> {
    const buffered = this.#buffered(config);
    const { headers } = response;
    const type = headers['content-type'] as string | undefined;
    const transport = { webTypes: isWebStream(response.data) };
    const shape = settingsOf(buffered).shapeOf?.(type) ?? shapeOf(buffered.responseType, {}, transport);
    const data = await convert(bytes, shape, type, { config: buffered, features: this.#features });
    const read = { data, headers, config: buffered };
    parseEarly(read as AxiosResponse);
    Object.assign(this.#receivedFor(response), { body: bytes, shown: (response.data = read.data) });
  }

  /** The config that a buffered call would have had. */
  #buffered(config: RequestConfig | undefined): RequestConfig {
    const buffered = copyConfig(config as RequestConfig, this.#reading, { [CONTEXT]: undefined });
    this.#features.configure(buffered);
    return buffered;
  }

  #receivedFor(response: AxiosResponse): Received {
    const headers = (response.headers = AxiosHeaders.from(response.headers as AxiosHeaders));
    if (!this.#received.has(headers))
      this.#received.set(headers, { body: response.data, shown: response.data });
    return this.#received.get(headers)!;
  }

  #withBody(result: unknown): RezoResponse {
    const original = this.response;
    const received = original && this.#receivedFor(original);
    const headers = original?.headers;
    const response = this.responseFor(result);
    if (!received || (response !== original && response.headers !== headers)) return response;

    const { body, shown } = received;
    const isSpent = isUsedUp(body);
    const isUnwrapped = result !== response && !this.isResponse(result);
    const data = isUnwrapped && (isStream(result) || isSpent) ? result : response.data;
    // Code that was written for parsed JSON makes nothing, or nonsense, of a stream.
    const isNonsense = !isBody(data) && !isSpent && isBody(body) && response.headers === headers;
    if (data !== shown && data != null && !isNonsense) {
      link(body, data);
      response.data = data;
    } else if (isSpent) {
      response.data = undefined;
      const suggestion =
        "Have it skip responses whose config.responseType is 'stream', or return what it read.";
      throw badResponse('An interceptor or a hook has already read the body', suggestion, response);
    } else {
      response.data = body;
    }
    return response;
  }
}

/** Sends a request whose body is streamed. */
export function requestStream(client: Client, request: RezoRequestConfig): Promise<RezoResponse> {
  return new StreamedCall(client, request).open(request);
}
