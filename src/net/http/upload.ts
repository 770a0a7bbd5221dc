import type { ClientRequest } from 'node:http';
import type { Writable } from 'node:stream';
import { type AbortHandle, findHeader, type HopRequest } from '../../core/adapter/transport';
import { filterBody, type RequestBody } from '../../core/body/body';
import { piecesOf } from '../../core/body/pieced-body';
import { isSafe } from '../../core/url/methods';
import { asBuffer } from '../../runtime/buffer';
import { abandon, chunksBy, iteratorOf, nextChunk } from '../../runtime/streams/chunks';
import { nextTurn } from '../../runtime/turns';
import { afterReplies, writeInOrder } from './pace';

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
export async function pump(
  body: RequestBody,
  destination: Writable,
  handle: AbortHandle,
  beforeFirstByte?: () => void,
): Promise<void> {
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
      if (value.length === 0) continue;
      beforeFirstByte?.();
      beforeFirstByte = undefined;
      let flushed = false;
      // Node stops emitting 'drain' once the response is complete, so the write's callback counts too.
      let hasRoom = true;
      // A custom transport may call Buffer's methods on what it is given.
      hasRoom = destination.write(asBuffer(value), () => {
        flushed = true;
        if (!hasRoom) wake();
      });
      // As in `pipe`, only `false` asks for a pause.
      if (hasRoom === false && !flushed) await new Promise<void>((resolve) => (resume = resolve));
      handle.sent();
    }
  } catch (error) {
    if (closed) return;
    handle.abort(error);
    // Not at once: an HTTP/2 stream must not be closed while its session is being read.
    void nextTurn().then(() => destination.destroy());
  }
}

function sendWhole(outgoing: ClientRequest, body: RequestBody | undefined): void {
  if (outgoing.destroyed) return;
  const pieces = piecesOf(body);
  if (!pieces) return void outgoing.end(body?.whole);
  for (const piece of pieces) outgoing.write(piece);
  outgoing.end();
}

/** For these methods Node would send a body of unknown length with no framing at all. */
function needsFraming({ method, headers }: HopRequest): boolean {
  if (/^(POST|PUT|PATCH)$/.test(method)) return false;
  return !findHeader(headers, 'content-length') && !findHeader(headers, 'transfer-encoding');
}

export function upload(outgoing: ClientRequest, request: HopRequest, atOnce: boolean): void {
  const { body, config, handle } = request;
  if (body && !piecesOf(body) && !ArrayBuffer.isView(body.whole)) {
    // A stream may turn out empty, as that of a forwarded GET does, and the request then has no body at all.
    const frame = (): unknown =>
      needsFraming(request) && outgoing.setHeader?.('Transfer-Encoding', 'chunked');
    return void pump(body, outgoing, handle, frame);
  }
  if (config.transport) {
    // axios calls these at once, and a custom transport's `end` may take no bytes.
    if (body) outgoing.write(asBuffer(body.whole as Uint8Array));
    outgoing.end();
  } else if (atOnce) sendWhole(outgoing, body);
  else if (isSafe(request.method)) void afterReplies().then(() => sendWhole(outgoing, body));
  // A program may exit without waiting for the answer to a request that changes something.
  else writeInOrder(() => sendWhole(outgoing, body));
}
