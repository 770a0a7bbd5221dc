import { LineSplitter } from './line-splitter';
import type { ServerSentEvent } from './types';

/** What outlasts a connection. */
export interface StreamState {
  /** Undefined until the caller or the server gives one. */
  lastId: string | undefined;
  /** Milliseconds to wait before reconnecting. */
  delay: number;
}

/** The event-stream format of the HTML standard, for one connection. An unfinished event is dropped. */
export class EventParser {
  readonly #lines: LineSplitter;
  readonly #state: StreamState;
  #id: string | undefined;
  #type = '';
  #data: string[] = [];

  constructor(state: StreamState, limit: number, tooLarge: () => Error) {
    this.#lines = new LineSplitter({ endsAtCr: true, limit, tooLarge });
    this.#state = state;
    this.#id = state.lastId;
  }

  *parse(chunk: Uint8Array): Generator<ServerSentEvent> {
    for (const line of this.#lines.split(chunk)) {
      if (line) {
        this.#readField(line);
        continue;
      }
      const [event, data] = [this.#type || 'message', this.#data];
      this.#state.lastId = this.#id;
      this.#type = '';
      this.#data = [];
      this.#lines.held = 0;
      if (data.length > 0) yield { event, data: data.join('\n'), id: this.#id ?? '' };
    }
  }

  #readField(line: string): void {
    const colon = line.indexOf(':');
    const name = colon < 0 ? line : line.slice(0, colon);
    const value = colon < 0 ? '' : line.slice(colon + (line[colon + 1] === ' ' ? 2 : 1));
    if (name === 'data') {
      this.#data.push(value);
      this.#lines.held += this.#lines.size;
    } else if (name === 'event') this.#type = value;
    else if (name === 'id' && !value.includes('\0')) this.#id = value;
    else if (name === 'retry' && /^\d+$/.test(value)) this.#state.delay = Number(value);
  }
}
