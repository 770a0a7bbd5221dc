import {
  type AxiosPromise,
  type CallPlan,
  type Client,
  type ConfigStep,
  discardIfStream,
  metadataOf,
  type RequestConfig,
  responseOf,
  type RezoRequestConfig,
  type RezoResponse,
  withPlan,
} from '../../../core/index';
import { isObject } from '../../../runtime/kinds';
import { amend } from '../../../runtime/properties';

/** What one of the methods adds to an ordinary call. */
export interface TransferPlan extends CallPlan {
  /** Sees and changes the merged config, before the interceptors do. */
  prepare?(config: RequestConfig, request: RezoRequestConfig): void;
  /**
   * Runs around the adapter in each attempt. A body that is read here is part of the attempt, so retry, the total
   * timeout and the queue treat a body that is cut short as a failed request.
   */
  attempt?: ConfigStep;
  /** The body will be read as UTF-8 text, which even xhr can give piece by piece. */
  isText?: boolean;
}

export type Plan = Omit<TransferPlan, 'watch'>;

/**
 * A call that one of the methods makes, with its outcome as it was before the response interceptors. They may
 * return anything, and many return the data alone. If one sends the config again, this describes the latest call.
 */
export class TransferCall {
  response: RezoResponse | undefined;
  failure: { error: unknown } | undefined;
  protected readonly client: Client;

  constructor(client: Client) {
    this.client = client;
  }

  /** Goes through `request`, which subclasses and instrumentation wrap. Gives what the interceptors return. */
  send(request: RezoRequestConfig, plan: Plan = {}): Promise<unknown> {
    const watch = (outcome: AxiosPromise): AxiosPromise => this.#record(outcome);
    return this.client.request(withPlan(request, amend(plan, { watch })));
  }

  async #record(outcome: AxiosPromise): AxiosPromise {
    this.response = this.failure = undefined;
    try {
      return (this.response = (await outcome) as RezoResponse);
    } catch (error) {
      this.failure = { error };
      throw error;
    }
  }

  /** Whether the interceptors returned a response. The data of one may have the same fields. */
  isResponse(result: unknown): result is RezoResponse {
    if (!isObject(result) || result === (this.response ?? responseOf(this.failure?.error))?.data)
      return false;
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
export async function requestResponse(
  client: Client,
  request: RezoRequestConfig,
  plan?: Plan,
): Promise<RezoResponse> {
  const call = new TransferCall(client);
  return call.responseFor(await call.send(request, plan));
}
