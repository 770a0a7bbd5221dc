/** A reader's place in the body: the chunks that have arrived and that it has yet to take. */
export type Backlog = Uint8Array[];

export interface Recording {
  limit: number;
  /** Called only for a body that arrived whole and within the limit. */
  keep(body: Uint8Array): void | Promise<void>;
}

/** One body for several readers. It is pulled only as fast as the quickest reads, and recorded on the way. */
export class SharedBody {
  readonly #source: AsyncIterator<Uint8Array>;
  readonly #backlogs = new Set<Backlog>();
  readonly #onEnd: () => void;
  #recording: Recording | undefined;
  #recorded: Uint8Array[] = [];
  #size = 0;
  #pulling: Promise<void> | undefined;
  #ended = false;
  #isPastStart = false;
  /** Settles once the recording is in the store. */
  kept: void | Promise<void> = undefined;

  constructor(body: AsyncIterable<Uint8Array>, recording: Recording | undefined, onEnd: () => void) {
    this.#source = body[Symbol.asyncIterator]();
    this.#recording = recording;
    this.#onEnd = onEnd;
  }

  /** Whether a new reader would miss some of it. */
  get isPastStart(): boolean {
    return this.#isPastStart;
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

  /** The next chunk, which the reader is free to change, or nothing at the end. */
  async read(backlog: Backlog): Promise<Uint8Array | undefined> {
    while (backlog.length === 0 && !this.#ended) await (this.#pulling ??= this.#pull());
    const chunk = backlog.shift();
    return chunk && (this.#recording || this.#backlogs.size > 1 ? new Uint8Array(chunk) : chunk);
  }

  /** A failure leaves `#pulling` rejected, so every reader meets it. */
  async #pull(): Promise<void> {
    const { done, value } = await this.#source.next();
    this.#pulling = undefined;
    if (done) return this.#end();
    for (const backlog of this.#backlogs) backlog.push(value);
    this.#size += value.byteLength;
    if (this.#recording && this.#size <= this.#recording.limit) return void this.#recorded.push(value);
    this.#isPastStart = true;
    this.#recording = undefined;
    this.#recorded = [];
  }

  #end(): void {
    this.#ended = true;
    if (this.#recording) {
      const body = new Uint8Array(this.#size);
      let at = 0;
      for (const chunk of this.#recorded) {
        body.set(chunk, at);
        at += chunk.byteLength;
      }
      this.kept = this.#recording.keep(body);
    }
    this.#onEnd();
  }
}
