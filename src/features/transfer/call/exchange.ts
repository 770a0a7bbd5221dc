import { discardIfStream } from '../../../core/body/body';
import type { Layer } from '../../../core/call/layer';
import { metadataOf } from '../../../core/call/metadata';
import type { Client } from '../../../core/feature/feature';
import type { RequestConfig, RezoRequestConfig } from '../../../core/types/config';
import type { RezoResponse } from '../../../core/types/response';
import { isObject } from '../../../runtime/kinds';
import { optionOf } from './request';

const WATCHER: unique symbol = /* @__PURE__ */ Symbol('rezo.watcher');

/** The outermost step of a call that an `Exchange` sends. */
export function watcherOf(config: RequestConfig): Layer | undefined {
  return (config as { [WATCHER]?: Layer })[WATCHER];
}

/**
 * One call, as it was before the response interceptors. They may return anything, and many return the data
 * alone. If one of them sends the config again, this describes the latest call.
 */
export class Exchange {
  response: RezoResponse | undefined;
  failure: { error: unknown } | undefined;
  readonly #client: Client;

  constructor(client: Client) {
    this.#client = client;
  }

  /** Gives what the interceptors return. */
  send(request: RezoRequestConfig): Promise<unknown> {
    const remember = (response: RezoResponse | undefined): void => {
      this.response = response;
      this.failure = undefined;
    };
    // A transform, because it survives a request interceptor that copies the config without its symbols.
    function record(this: object, data: unknown): unknown {
      remember((this as { response?: RezoResponse }).response);
      return data;
    }
    const watch: Layer = (config, next) => {
      remember(undefined);
      return next(config).catch((error: unknown) => {
        this.failure = { error };
        throw error;
      });
    };
    const transformResponse = [optionOf(this.#client, request, 'transformResponse') ?? [], record].flat();
    const watched = { ...request, transformResponse, [WATCHER]: watch };
    return this.#client.request(watched);
  }

  /** Whether the interceptors returned a response. The data of one may have the same fields. */
  isResponse(result: unknown): result is RezoResponse {
    if (!isObject(result) || result === this.response?.data) return false;
    return typeof result.status === 'number' && isObject(result.headers) && 'data' in result;
  }

  /** The response behind what the interceptors returned. A failure that they only hid is thrown. */
  responseFor(result: unknown): RezoResponse {
    const { response, failure } = this;
    const isResponse = this.isResponse(result);
    if (failure && !(isResponse && result.data != null)) {
      discardIfStream(result);
      throw failure.error;
    }
    if (!isResponse) return response ?? (result as RezoResponse);
    // A copy has lost the extras, such as the URL that links are relative to.
    return response && !failure && !metadataOf(result) ? Object.assign(response, result) : result;
  }
}

/** Gives the response even if an interceptor replaces it. */
export async function requestResponse(client: Client, request: RezoRequestConfig): Promise<RezoResponse> {
  const exchange = new Exchange(client);
  return exchange.responseFor(await exchange.send(request));
}
