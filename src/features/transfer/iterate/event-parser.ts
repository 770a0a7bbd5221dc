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

const [DATA, EVENT, ID, RETRY] = ['data', 'event', 'id', 'retry'].map((name) =>
  Array.from(name, (letter) => letter.charCodeAt(0)),
);

/** The value, if the current line is the field `name`. The caller has compared the first letter. */
function valueOf({ text, start, end, bytes, offset }: LineSplitter, name: number[]): string | undefined {
  const { length } = name;
  for (let index = 1; index < length; index++) if (bytes[offset + index] !== name[index]) return undefined;
  if (start + length === end) return '';
  if (bytes[offset + length] !== COLON) return undefined;
  return text.slice(start + length + (bytes[offset + length + 1] === SPACE ? 2 : 1), end);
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
    const first = line.bytes[line.offset];
    if (first === DATA[0]) {
      const data = valueOf(line, DATA);
      if (data === undefined) return;
      this.#data = this.#data === undefined ? data : `${this.#data}\n${data}`;
      line.earlierSize += line.size;
    } else if (first === EVENT[0]) {
      this.#type = valueOf(line, EVENT) ?? this.#type;
    } else if (first === ID[0]) {
      const id = valueOf(line, ID);
      if (id !== undefined && !id.includes('\0')) this.#id = id;
    } else if (first === RETRY[0]) {
      const delay = valueOf(line, RETRY) ?? '';
      if (/^\d+$/.test(delay)) this.#state.delay = Number(delay);
    }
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
