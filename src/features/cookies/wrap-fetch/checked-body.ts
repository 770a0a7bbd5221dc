import { blobChunks } from '../../../core/index';
import { isStandardFormData } from '../../../runtime/kinds';
import { define } from '../../../runtime/properties';
import { abandon, iteratorOf, nextChunk } from '../../../runtime/streams/chunks';
import { chunksOfWebStream, toWebStream } from '../../../runtime/streams/web-streams';

/** Only the runtime's own Blob can come from `fs.openAsBlob`. */
const isOwnBlob = (value: unknown): value is Blob => value instanceof Blob;

/** The same body, whose Blobs are checked as they are read. A fetch would cut one that holds more than its size. */
export class CheckedBody {
  readonly body: BodyInit | undefined;
  /** Set if there is a Blob. The fetch must get its signal, which aborts with a TypeError when the check fails. */
  stopper: AbortController | undefined;

  constructor(body: BodyInit | undefined) {
    if (isOwnBlob(body)) this.body = this.#blob(body);
    else this.body = isStandardFormData(body) ? this.#form(body) : body;
  }

  #form(form: FormData): FormData {
    if (![...form.values()].some(isOwnBlob)) return form;
    const copy = new (form.constructor as typeof FormData)();
    for (const [name, value] of form) copy.append(name, isOwnBlob(value) ? this.#blob(value) : value);
    return copy;
  }

  /** The copy shares the original's bytes. */
  #blob(blob: Blob): Blob {
    this.stopper ??= new AbortController();
    const { size, type, name, lastModified } = blob as File;
    const copy =
      name === undefined ? new Blob([blob], { type }) : new File([blob], name, { type, lastModified });
    define(copy, 'size', { value: size });
    define(copy, 'stream', { value: () => this.#stream(blob) });
    return copy;
  }

  #stream(blob: Blob): ReadableStream<Uint8Array> {
    const chunks = iteratorOf(blobChunks(blob.size, () => chunksOfWebStream(blob.stream())));
    return toWebStream({
      read: () => nextChunk(chunks).catch((cause: Error) => this.#stop(cause)),
      cancel: () => abandon(chunks),
      onFailure() {},
    });
  }

  /** The stream stalls. If it failed inside a form, Node 26 would hang, and leave the rejection unhandled. */
  #stop(cause: Error): Promise<never> {
    this.stopper!.abort(new TypeError(`fetch failed: ${cause.message}`, { cause }));
    return new Promise(() => {});
  }
}
