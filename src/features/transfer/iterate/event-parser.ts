import type { LineSplitter } from './line-splitter';
import type { ServerSentEvent } from './types';

/** What is kept from one connection to the next. */
export interface ReconnectState {
  /** Undefined until the caller or the server gives one. */
  lastId: string | undefined;
  /** Milliseconds to wait before reconnecting. */
  delay: number;
}

const COLON = 58;
const SPACE = 32;

/** The value, if the current line is the field `name`. */
function valueOf({ text, start, end }: LineSplitter, name: string): string | undefined {
  const colon = start + name.length;
  // For so few letters, this is quicker than `startsWith`.
  for (let index = 0; index < name.length; index++)
    if (text.charCodeAt(start + index) !== name.charCodeAt(index)) return undefined;
  if (colon === end) return '';
  if (text.charCodeAt(colon) !== COLON) return undefined;
  return text.slice(colon + (text.charCodeAt(colon + 1) === SPACE ? 2 : 1), end);
}

/** Parses one connection's lines in the HTML standard's event-stream format. An unfinished event is dropped. */
export class EventParser {
  readonly #lines: LineSplitter;
  readonly #state: ReconnectState;
  #id: string | undefined;
  #type = '';
  #data: string | undefined;

  constructor(lines: LineSplitter, state: ReconnectState) {
    this.#lines = lines;
    this.#state = state;
    this.#id = state.lastId;
  }

  /** The next whole event, or `undefined` if it has not come yet. */
  next(): ServerSentEvent | undefined {
    const lines = this.#lines;
    while (lines.advance()) {
      const event = lines.start < lines.end ? this.#readField(lines) : this.#finish();
      if (event) return event;
    }
    return undefined;
  }

  #readField(line: LineSplitter): undefined {
    let value: string | undefined;
    if ((value = valueOf(line, 'data')) !== undefined) {
      this.#data = this.#data === undefined ? value : `${this.#data}\n${value}`;
      line.earlierSize += line.size;
    } else if ((value = valueOf(line, 'event')) !== undefined) this.#type = value;
    else if ((value = valueOf(line, 'id')) !== undefined) this.#id = value.includes('\0') ? this.#id : value;
    else if (/^\d+$/.test((value = valueOf(line, 'retry') ?? ''))) this.#state.delay = Number(value);
  }

  #finish(): ServerSentEvent | undefined {
    const event = this.#type || 'message';
    const data = this.#data;
    this.#state.lastId = this.#id;
    this.#type = '';
    this.#data = undefined;
    this.#lines.earlierSize = 0;
    return data === undefined ? undefined : { event, data, id: this.#id ?? '' };
  }
}
