import type { Attempt } from '../core/adapter/attempt';
import type { HopRequest, HopResponse, Transport } from '../core/adapter/transport';
import { hasBody, startExchange, watchReply } from '../core/adapter/exchange';
import { contextOf, settingsOf } from '../core/call/context';
import { isIdempotent } from '../core/url/methods';
import { withProxy } from './connection/choose-proxy';
import { decompress } from './decode/decompress';
import { noteAnswer } from './http/idle';
import { afterReplies, countReply, countRequest } from './http/pace';
import { inPieces } from './http/upload';

declare module '../core/call/context' {
  interface Settings {
    /** Whether a reply's Content-Encoding belongs to the file that it carries, and must stay on it. */
    keepsCoding?(reply: HopResponse, request: HopRequest): boolean;
  }
}

function decode(reply: HopResponse, request: HopRequest, { webTypes }: Transport): void {
  const coding = reply.headers['content-encoding'];
  const context = contextOf(request.config);
  if (context?.removedCoding) context.removedCoding = undefined;
  if (!coding) return;
  const { keepsCoding } = settingsOf(request.config);
  if (!reply.decoded && (request.config.decompress === false || keepsCoding?.(reply, request))) return;
  if (hasBody(request.method, reply.status) && !reply.decoded) {
    const decoded = decompress(reply.body, String(coding));
    // A coding that we do not know stays on the body, and so does its header.
    if (!decoded) return;
    reply.body = decoded;
  }
  reply.lengthUnknown = true;
  // As in axios, the header stays on the adapters of the web platform.
  if (webTypes) return;
  delete reply.headers['content-encoding'];
  if (context) context.removedCoding = String(coding);
}

/** A stream's reader must start at once while bytes are still to come, or a cut would take the first ones with it. */
function canWait({ native }: HopResponse, { config }: HopRequest): boolean {
  return (
    config.responseType !== 'stream' || (native as { complete?: boolean } | undefined)?.complete === true
  );
}

/** Chooses the proxy, has the transport do the exchange, and decodes the reply. */
export async function sendOverWire(request: HopRequest, attempt: Attempt): Promise<HopResponse> {
  // The guard has chosen already, since it must judge the proxy.
  if (!settingsOf(request.config).guard) withProxy(request);
  // `timeouts.response` counts from the last byte sent, so the body is sent in pieces that each restart it.
  const { body } = request;
  if (body && settingsOf(request.config).limits?.response) request = { ...request, body: inPieces(body) };
  const number = countRequest();
  let reply: HopResponse;
  try {
    reply = await startExchange(request, attempt);
  } catch (error) {
    // A server may close an idle connection just as we reuse it. That is no failure of this request,
    // but only an idempotent one is safe to repeat, since the server may have acted on it.
    if (!attempt.stale || !isIdempotent(request.method) || request.body?.canResend === false) throw error;
    reply = await startExchange({ ...request, freshConnection: true }, attempt);
  }
  noteAnswer(request);
  if (countReply(number) && reply.fromSocket && canWait(reply, request)) await afterReplies();
  decode(watchReply(reply, request, attempt), request, attempt.transport);
  return reply;
}
