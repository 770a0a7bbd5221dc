import { isWebStream } from '../../runtime/kinds';
import {
  type BodyFeed,
  cancelWebStream,
  chunksOfWebStream,
  toWebStream,
} from '../../runtime/streams/web-streams';

export function chunksOf(stream: object): AsyncIterable<Uint8Array> {
  return 'getReader' in stream
    ? chunksOfWebStream(stream as ReadableStream)
    : (stream as AsyncIterable<Uint8Array>);
}

/** Web streams wait for their reader. */
export function holdBack(_stream: object): void {}

export function widenReads(_file: object, _chunk: Uint8Array): void {}

export function readsFile(_stream: object): boolean {
  return false;
}

/** The only test that browsers offer is that the Response constructor refuses a used stream. */
export function hasBeenRead(stream: object): boolean {
  try {
    return isWebStream(stream) && !new Response(stream);
  } catch {
    return true;
  }
}

/** A web stream has been cancelled through its reader by now; this is for a polyfill of Node's. */
export function destroyStream(stream: object): void {
  if (isWebStream(stream)) return cancelWebStream(stream);
  (stream as { destroy?(): void }).destroy?.();
}

export { copyChunks as joinChunks } from '../../runtime/streams/copy-chunks';

export function toNodeStream(feed: BodyFeed, ..._message: unknown[]): unknown {
  return toWebStream(feed);
}
