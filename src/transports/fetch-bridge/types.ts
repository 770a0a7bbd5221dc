import type { HopResponse } from '../../core/adapter/transport';

/** Stands between the runtime's fetch and the network for one hop. */
export interface FetchDispatcher {
  fetchOptions(init: RequestInit): RequestInit;
  abort(reason: Error): void;
  /** Calls back once no more of the request's body will be sent, which may be after the response has ended. */
  afterUpload(callback: () => void): void;
  /** Puts back what was hidden from fetch. */
  restore(response: HopResponse, native: Response): void;
}
