import { headerOf, type HopRequest } from '../../core/adapter/transport';
import { notReplayable } from '../../core/errors/failures';
import { abandon, iteratorOf } from '../../runtime/streams/chunks';

/** A streamed body for undici. It throws when stopped, so that undici never ends a part as if it were the whole. */
export class Upload implements AsyncIterable<Uint8Array> {
  readonly #request: HopRequest;
  #chunks: AsyncIterator<Uint8Array> | undefined;
  /** Bytes that undici has yet to take. A server that knows the length may answer before the source ends. */
  #left: number;
  #stopped = false;

  constructor(request: HopRequest) {
    this.#request = request;
    this.#left = request.body!.length ?? Number(headerOf(request.headers, 'content-length') ?? Infinity);
  }

  /** A mock takes none of the body, and that is no fault. */
  get isPartlySent(): boolean {
    return this.#chunks !== undefined && this.#left > 0;
  }

  async *[Symbol.asyncIterator](): AsyncIterator<Uint8Array> {
    const { body, handle } = this.#request;
    // An interceptor that sends the request again would send only what is left of the body.
    if (this.#chunks) throw notReplayable('by the dispatcher');
    const chunks = (this.#chunks = iteratorOf(body!.open()));
    for (;;) {
      const { done, value } = await chunks.next().catch((error: unknown) => {
        if (!this.#stopped) handle.abort(error);
        throw error;
      });
      if (this.#stopped) throw new Error('The upload was stopped');
      this.#left = done ? 0 : this.#left - value.length;
      if (done) return;
      yield value;
      handle.sent();
    }
  }

  stop(): void {
    this.#stopped = true;
    abandon(this.#chunks);
  }
}
