/** Browsers leave this out: two requests at once can share only as much of a stream as is kept for replay. */
export function trackReaders():
  | { busy(reader: object): void; idle(reader: object): void; caughtUp(): Promise<void> }
  | undefined {
  return undefined;
}
