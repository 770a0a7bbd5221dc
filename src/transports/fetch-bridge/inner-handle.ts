import type { AbortHandle, HopRequest, UploadStream } from '../../core/adapter/transport';
import type { Phase } from '../../core/types/timing';

/** For a transport that works on behalf of fetch. It has its own teardown, and the `Request` stays the one to show. */
export class InnerHandle implements AbortHandle {
  onAbort: ((reason: Error) => void) | undefined = undefined;
  request: unknown = undefined;
  stale = false;
  readonly timed: boolean;
  /** Why the exchange was stopped, if it was. */
  reason: Error | undefined = undefined;
  /** The request's body, while it is still going out. */
  upload: UploadStream | undefined = undefined;
  readonly #outer: AbortHandle;

  constructor(outer: AbortHandle) {
    this.#outer = outer;
    this.timed = outer.timed;
  }

  /** A transport uses no more of a request's attempt than this class has. */
  takeOver(request: HopRequest): HopRequest {
    return Object.assign(request, { handle: this });
  }

  enter(phase: Phase): void {
    this.#outer.enter(phase);
  }

  resolved(): void {
    this.#outer.resolved();
  }

  sending(upload: UploadStream): void {
    this.#outer.sending?.(upload);
    this.upload = upload;
    upload.once('close', () => (this.upload = undefined));
  }

  sent(): void {
    this.#outer.sent();
  }

  abort(reason: unknown): void {
    this.#outer.abort(reason);
  }

  /** The response has ended. fetch keeps this handle until a full collection, so it lets go of the exchange. */
  received(): void {
    if (!this.upload) this.onAbort = undefined;
  }

  /** Ends the exchange. */
  stop(reason: Error): void {
    if (this.reason) return;
    this.reason = reason;
    this.onAbort?.(reason);
  }
}
