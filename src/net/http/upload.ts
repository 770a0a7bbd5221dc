import type { ClientRequest } from 'node:http';
import type { Writable } from 'node:stream';
// Not the global, which a program's tests may have replaced with a fake clock.
import { setImmediate } from 'node:timers';
import type { AbortHandle, HopRequest } from '../../core/adapter/transport';
import { filterBody, type RequestBody } from '../../core/body/body';
import { abandon, chunksBy, iteratorOf, nextChunk } from '../../runtime/streams/chunks';

const PIECE: number = 64 * 1024;

/** The same body in small chunks. One large write shows no progress until it is done. */
export function inPieces(body: RequestBody): RequestBody {
  if (body.length !== undefined && body.length <= PIECE) return body;
  return filterBody(body, (chunks) => {
    const source = iteratorOf(chunks);
    let rest: Uint8Array | undefined;
    return chunksBy(async () => {
      const chunk = rest ?? (await nextChunk(source));
      rest = chunk && chunk.length > PIECE ? chunk.subarray(PIECE) : undefined;
      return rest ? chunk!.subarray(0, PIECE) : chunk;
    });
  });
}

/** Copies a body into a request, with backpressure. If the body fails, the request is destroyed, never ended. */
export async function pump(body: RequestBody, destination: Writable, handle: AbortHandle): Promise<void> {
  const reader = iteratorOf(body.open());
  let closed = false;
  let resume: (() => void) | undefined;
  const wake = (): void => resume?.();
  destination.on('drain', wake).once('close', () => {
    closed = true;
    abandon(reader);
    wake();
  });
  try {
    for (;;) {
      const { done, value } = await reader.next();
      if (closed || destination.destroyed) return;
      if (done) return void destination.end();
      let flushed = false;
      // Node stops emitting 'drain' once the response is complete, so the write's callback counts too.
      let hasRoom = true;
      hasRoom = destination.write(value, () => {
        flushed = true;
        if (!hasRoom) wake();
      });
      if (!hasRoom && !flushed) await new Promise<void>((resolve) => (resume = resolve));
      handle.sent();
    }
  } catch (error) {
    if (closed) return;
    handle.abort(error);
    // Not at once: an HTTP/2 stream must not be closed while its session is being read.
    setImmediate(() => destination.destroy());
  }
}

/**
 * Runs after the event loop has read all the replies that have arrived, so the requests that follow them are
 * written together, as in undici. Alternating between reading and writing costs a third more CPU.
 */
function sendWhole(outgoing: ClientRequest, bytes: unknown): void {
  if (!outgoing.destroyed) outgoing.end(bytes);
}

export function upload(
  outgoing: ClientRequest,
  { body, method, handle }: HopRequest,
  hasWaited = false,
): void {
  if (!body || ArrayBuffer.isView(body.whole))
    return hasWaited ? sendWhole(outgoing, body?.whole) : void setImmediate(sendWhole, outgoing, body?.whole);
  // For other methods Node would send a body of unknown length with no framing at all.
  if (!/^(POST|PUT|PATCH)$/.test(method) && !outgoing.getHeader('content-length')) {
    outgoing.setHeader('Transfer-Encoding', 'chunked');
  }
  void pump(body, outgoing, handle);
}
