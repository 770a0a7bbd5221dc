import { hasSockets } from '../../runtime/host/sockets';
import { defineValue } from '../../runtime/properties';
import { discardIfStream } from '../body/body';
import { METADATA, type ResponseMetadata } from '../call/metadata';
import { ownErrorOfTransform } from '../call/own-error';
import { statusError } from '../errors/failures';
import { describeResponse, INSPECT } from '../errors/report';
import { fromWireHeaders } from '../headers/merge';
import type { RequestConfig } from '../types/config';
import type { AxiosResponse } from '../types/response';
import type { HopResponse } from './transport';

/** A client's features extend this class with their extras. */
export class AdapterResponse implements AxiosResponse {
  status: number;
  statusText: string;
  headers: AxiosResponse['headers'];
  config: RequestConfig;
  request: unknown;
  data: unknown = undefined;
  readonly #metadata: ResponseMetadata;

  constructor(reply: HopResponse, config: RequestConfig, request: unknown, metadata: ResponseMetadata) {
    this.#metadata = metadata;
    this.status = reply.status;
    this.statusText = reply.statusText;
    this.headers = fromWireHeaders(reply.headers) as AxiosResponse['headers'];
    this.config = config;
    this.request = request;
  }

  get [METADATA](): ResponseMetadata | undefined {
    // A Proxy around a response has no private fields.
    return #metadata in this ? this.#metadata : undefined;
  }

  /** @internal */
  [INSPECT](): object {
    return describeResponse(this);
  }
}

// Loggers on servers write the JSON of a response. A program may store it too, so its `data` stays as it is.
if (hasSockets)
  defineValue(AdapterResponse.prototype, 'toJSON', function (this: AxiosResponse) {
    return { ...describeResponse(this, true), data: this.data };
  });

/** Resolves with the response, or rejects with it as an error if `validateStatus` refuses it. */
export function settle(
  resolve: (response: AxiosResponse) => void,
  reject: (error: unknown) => void,
  response: AxiosResponse,
): void {
  const { validateStatus } = response.config;
  try {
    if (!response.status || !validateStatus || validateStatus(response.status)) resolve(response);
    else reject(statusError(response));
  } catch (error) {
    discardIfStream(response.data);
    reject(ownErrorOfTransform(error, response.config, response));
  }
}
