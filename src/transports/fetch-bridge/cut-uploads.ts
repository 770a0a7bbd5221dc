import type { Socket } from 'node:net';
import type { HopRequest } from '../../core/adapter/transport';
import { uploadCutOff } from '../../core/errors/failures';
import { loadDiagnostics } from '../../runtime/builtins';

// The program's own fetch may not use our dispatcher. undici then gives an upload up when its response ends, and
// fetch reports a success. Only undici's diagnostics channels show that.

interface Message {
  request: { origin: unknown; method: string; path: string };
  response: { statusCode: number };
  socket: Socket;
}

/**
 * Fails the attempt if undici cuts off an accepted upload to its URL while `isUnseen` holds. undici does not say
 * whose request that was, so in doubt every such call fails.
 */
export function watchForCutUpload(ours: HopRequest, isUnseen: () => boolean): void {
  const { handle, parsedUrl, path, method, body } = ours;
  const sending = new WeakMap<object, Socket | undefined>();
  const isOurs = (request: Message['request']): boolean =>
    request.method === method &&
    request.path === path &&
    new URL(String(request.origin)).host === parsedUrl.host;
  const listeners: Record<string, (message: Message) => unknown> = {
    'request:create': ({ request }) => isOurs(request) && isUnseen() && sending.set(request, undefined),
    'client:sendHeaders': ({ request, socket }) => sending.has(request) && sending.set(request, socket),
    'request:bodySent': ({ request }) => sending.delete(request),
    'request:headers': ({ request, response }) => response.statusCode >= 300 && sending.delete(request),
    // A stream may have given all of its length, and not yet have ended.
    'request:trailers': ({ request }) =>
      sending.has(request) &&
      (body!.whole || sending.get(request)?.writableLength) &&
      handle.abort(uploadCutOff()),
  };
  const { subscribe, unsubscribe } = loadDiagnostics();
  for (const [name, listener] of Object.entries(listeners) as [string, (message: unknown) => void][]) {
    subscribe(`undici:${name}`, listener);
    handle.onEnd(() => unsubscribe(`undici:${name}`, listener));
  }
}
