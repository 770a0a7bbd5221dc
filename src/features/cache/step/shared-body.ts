import { type Chunks, iteratorOf } from '../../../runtime/streams/chunks';
import { copyChunks } from '../../../runtime/streams/copy-chunks';

/** The chunks that have arrived and that one reader has not read yet. */
export type Backlog = Uint8Array[];

export interface Recording {
  limit: number;
  /** Called only for a body that arrived whole and within the limit. */
  keep(body: Uint8Array): void | Promise<void>;
}

/** One body for several readers. It is read as fast as the fastest of them asks, and recorded for the cache. */
export class SharedBody {
  readonly #source: AsyncIterator<Uint8Array>;
  readonly #backlogs = new Set<Backlog>();
  readonly #onEnd: () => void;
  #recording: Recording | undefined;
  #recorded: Uint8Array[] = [];
  #size = 0;
  #pulling: Promise<void> | undefined;
  #ended = false;
  /** Whether a new reader would miss some of the body. */
  isPastStart = false;
  /** Settles once the recording is in the store. */
  kept: void | Promise<void> = undefined;

  constructor(body: Chunks, recording: Recording | undefined, onEnd: () => void) {
    this.#source = iteratorOf(body);
    this.#recording = recording;
    this.#onEnd = onEnd;
  }

  get isRecording(): boolean {
    return this.#recording !== undefined;
  }

  open(): Backlog {
    const backlog = [...this.#recorded];
    this.#backlogs.add(backlog);
    return backlog;
  }

  close(backlog: Backlog): void {
    this.#backlogs.delete(backlog);
  }

  /** Returns the next chunk, which the reader may change, or `undefined` at the end. */
  async read(backlog: Backlog): Promise<Uint8Array | undefined> {
    while (backlog.length === 0 && !this.#ended) await (this.#pulling ??= this.#pull());
    const chunk = backlog.shift();
    return chunk && (this.#recording || this.#backlogs.size > 1 ? new Uint8Array(chunk) : chunk);
  }

  /** A failure leaves `#pulling` rejected, so every reader gets the error. */
  async #pull(): Promise<void> {
    const { done, value } = await this.#source.next();
    this.#pulling = undefined;
    if (done) return this.#end();
    for (const backlog of this.#backlogs) backlog.push(value);
    this.#size += value.byteLength;
    if (this.#recording && this.#size <= this.#recording.limit) return void this.#recorded.push(value);
    this.isPastStart = true;
    this.#recording = undefined;
    this.#recorded = [];
  }

  #end(): void {
    this.#ended = true;
    this.kept = this.#recording?.keep(copyChunks(this.#recorded, this.#size));
    this.#onEnd();
  }
}
