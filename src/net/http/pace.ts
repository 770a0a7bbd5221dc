import { nextTurn } from '../../runtime/turns';

// Node runs a program's code after each socket that it reads, so the code for reading, for handling a reply and
// for writing keep pushing each other out of the CPU's caches. With many requests in flight, doing each for all of
// them in a row saves a third of the CPU. A program that sends one request at a time would gain nothing by waiting.

/** Milliseconds. Within this time after a reply, the event loop has only just read its sockets. */
const JUST_NOW = 1;

let turn: Promise<void> | undefined;
let endTurn: () => void;
let latest = 0;
/** The last request that was answered before a later one had started, and when that was. */
let lone = 0;
let loneAnsweredAt = -Infinity;

/** Resolves after the event loop has read all the replies that have arrived. */
export function afterReplies(): Promise<void> {
  return (turn ??= new Promise((resolve) => {
    endTurn = resolve;
    void nextTurn().then(() => resolve((turn = undefined)));
  }));
}

/** Writes before the event loop goes on, but after the requests that were waiting to be written. */
export function writeInOrder(write: () => void): void {
  if (!turn) return write();
  void turn.then(write);
  endTurn();
}

/** Returns the number to give to `countReply`. */
export function countRequest(): number {
  return ++latest;
}

/** Returns whether other replies may be arriving with this one. */
export function countReply(request: number): boolean {
  if (request !== latest || turn) return true;
  lone = request;
  loneAnsweredAt = performance.now();
  return false;
}

/** Whether the latest request is the first since a lone reply, and that came just now. */
export function followsLoneReply(): boolean {
  return latest === lone + 1 && performance.now() - loneAnsweredAt < JUST_NOW;
}
