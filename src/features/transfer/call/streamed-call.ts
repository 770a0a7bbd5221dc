import type { Readable } from 'node:stream';
import {
  AxiosHeaders,
  type AxiosResponse,
  type Client,
  CONTEXT,
  convert,
  copyConfig,
  discardIfStream,
  hasBeenRead,
  isStream,
  type Layer,
  parseEarly,
  type RequestConfig,
  resolveConfig,
  responseOf,
  type RezoRequestConfig,
  type RezoResponse,
  sessionOf,
  settingsOf,
  shapeOf,
  stateOf,
  transformResponse,
} from '../../../core/index';
import { isBlob, isNodeStream, isTextOrBytes, isWebStream } from '../../../runtime/kinds';
import { amend, hasOwn } from '../../../runtime/properties';
import { readStart } from './body-start';
import { badResponse } from './open-body';
import { prepareToStream } from './request';
import { type Plan, TransferCall } from './transfer-call';

/** What the adapter gave for one response. */
interface Received {
  body: unknown;
  /** What `data` held when the response was passed on. */
  shown: unknown;
  /** The response fails the call, and its body has been read for the error. */
  isRefused?: boolean;
}

export interface StreamedCallOptions {
  /** Takes the place of the built-in Accept header, and has an adapter chosen that can stream. */
  accept?: string;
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
export class StreamedCall extends TransferCall {
  readonly #options: StreamedCallOptions;
  /** How the caller would have a buffered response read. */
  readonly #responseType: RequestConfig['responseType'];
  /** By the response's headers, which a copy of the response shares. */
  readonly #received = new Map<object, Received>();
  readonly #request: RezoRequestConfig;
  #asked: RequestConfig | undefined;

  constructor(client: Client, request: RezoRequestConfig, options: StreamedCallOptions = {}) {
    super(client);
    this.#request = request;
    const responseType = [request, client.defaults].find(
      (each) => hasOwn(each, 'responseType') && each.responseType !== undefined,
    )?.responseType as RequestConfig['responseType'];
    this.#options = options;
    this.#responseType = responseType === 'stream' ? undefined : responseType;
  }

  /** The attempt step, unless the method's plan has another. */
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

  override send(request: RezoRequestConfig, plan: Plan = {}): Promise<unknown> {
    const settings = amend(plan.settings, { transformResponse: this.#transform.bind(this) });
    const attempt = plan.attempt ?? this.receive;
    const prepare = this.#options.accept ? this.#prepare.bind(this, plan) : plan.prepare;
    return super.send(
      amend(request, { responseType: 'stream' }),
      amend(plan, { prepare, attempt, settings }),
    );
  }

  #prepare(plan: Plan, config: RequestConfig, request: RezoRequestConfig): void {
    // A config that an interceptor sends again is prepared already.
    if (this.#asked) return;
    prepareToStream(config, request, this.#options.accept!);
    plan.prepare?.(config, request);
    this.#asked = copyConfig(config, { [CONTEXT]: undefined });
  }

  /** The config before the interceptors. It is merged again if `#prepare` has not seen it. */
  get asked(): RequestConfig {
    return (this.#asked ??= resolveConfig(this.client, this.#request));
  }

  /** The program's transforms expect a whole body, so they get an error's body, and the stream only on request. */
  #transform(config: RequestConfig, response: AxiosResponse): void {
    const received = this.#receivedFor(response);
    // A transform may throw, or a hook may replace the error, and the body must still be found and closed.
    this.response = response as RezoResponse;
    if (received.isRefused) {
      transformResponse(this.#buffered(config), response);
      received.shown = response.data;
    } else if (this.#options.transformsStream && isStream(response.data)) {
      transformResponse(config, response);
    }
  }

  /** Gives the response, with its body as `data`. A failure closes the body, unless error bodies are kept. */
  async open(request: RezoRequestConfig, plan?: Plan): Promise<RezoResponse> {
    try {
      return this.#withBody(await this.send(request, plan));
    } catch (error) {
      if (this.#options.keepsErrorBodies) throw error;
      const response = responseOf(error);
      // An interceptor may have refused the response itself.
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
    const { interceptors } = this.client as { interceptors?: { response: { handlers?: unknown[] } } };
    const { hooks, retry, waitOnStatus, bearer } = config;
    const hasInterceptor = interceptors?.response.handlers?.some(Boolean);
    return Boolean(
      hooks ||
      retry ||
      waitOnStatus ||
      (bearer && bearer.shouldRefresh) ||
      hasInterceptor ||
      stateOf<{ list: unknown[] } | undefined>(this.client, 'middleware')?.list.length,
    );
  }

  async #show(response: AxiosResponse, config: RequestConfig, bytes: Uint8Array<ArrayBuffer>): Promise<void> {
    const buffered = this.#buffered(config);
    const { headers } = response;
    const type = headers['content-type'] as string | undefined;
    const transport = { webTypes: isWebStream(response.data) };
    const shape = settingsOf(buffered).shapeOf?.(type) ?? shapeOf(buffered, type, {}, transport);
    const data = await convert(bytes, shape, type, buffered);
    const read = { data, headers, config: buffered };
    parseEarly(read as AxiosResponse);
    Object.assign(this.#receivedFor(response), { body: bytes, shown: (response.data = read.data) });
  }

  /** The config that a buffered call would have had. */
  #buffered(config: RequestConfig | undefined): RequestConfig {
    const buffered = copyConfig(config as RequestConfig, {
      responseType: this.#responseType,
      [CONTEXT]: undefined,
    });
    // A stand-in for a client has no session.
    const session = sessionOf(this.client);
    session?.features.configure(buffered, session);
    return buffered;
  }

  #receivedFor(response: AxiosResponse): Received {
    const headers = (response.headers = AxiosHeaders.from(response.headers as AxiosHeaders));
    let received = this.#received.get(headers);
    if (!received) this.#received.set(headers, (received = { body: response.data, shown: response.data }));
    return received;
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
export function requestStream(
  client: Client,
  request: RezoRequestConfig,
  plan?: Plan,
): Promise<RezoResponse> {
  return new StreamedCall(client, request).open(request, plan);
}
