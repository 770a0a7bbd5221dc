// A request is usually written a turn of the event loop late. That gains nothing for a program that sends one
// request at a time, and these functions recognize such a program.

/** Milliseconds. Within this time after a reply, the event loop has only just read its sockets. */
const JUST_NOW = 1;

let latest = 0;
let answeredAt = -Infinity;

/** Whether the latest request was answered just now. */
export function followsReply(): boolean {
  return performance.now() - answeredAt < JUST_NOW;
}

/** Returns the number to give to `countReply`. */
export function countRequest(): number {
  answeredAt = -Infinity;
  return ++latest;
}

export function countReply(request: number): void {
  if (request === latest) answeredAt = performance.now();
}
