import type { AbortHandle } from '../../core/adapter/transport';
import type { RequestBody } from '../../core/body/body';
import { abandon, iteratorOf } from '../../runtime/streams/chunks';

/** A request body as a web stream, read no faster than it is sent. */
export class Upload {
  readonly stream: ReadableStream<Uint8Array>;
  isPartlySent = false;
  readonly #chunks: AsyncIterator<Uint8Array>;
  #stopped = false;

  constructor(body: RequestBody, handle: AbortHandle) {
    this.#chunks = iteratorOf(body.open());
    let left = body.length ?? Infinity;
    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
      try {
        const { done, value } = await this.#chunks.next();
        // Closing the stream would pass off part of the body as all of it.
        if (this.#stopped) return controller.error(new Error('The upload was stopped'));
        this.isPartlySent = !done && (left -= value.length) > 0;
        if (done) return controller.close();
        controller.enqueue(value);
        handle.sent();
      } catch (error) {
        if (!this.#stopped) handle.abort(error);
        controller.error(error);
      }
    };
    this.stream = new ReadableStream({ pull, cancel: () => this.stop() }, { highWaterMark: 0 });
  }

  stop(): void {
    if (this.#stopped) return;
    this.#stopped = true;
    abandon(this.#chunks);
  }
}
