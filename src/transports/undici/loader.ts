import type { HopRequest, HopResponse, Transport } from '../../core/adapter/transport';

let undici: typeof import('./undici') | undefined;

async function loadAndSend(request: HopRequest): Promise<HopResponse> {
  let failure: Error | undefined;
  request.handle.onAbort = (reason) => (failure = reason);
  undici = await import('./undici');
  if (failure) throw failure;
  return undici.sendUndici(request);
}

/** Keeps the transport, and the package, out of programs that never use them. */
export const undiciTransport: Transport = {
  send: (request: HopRequest): Promise<HopResponse> => (undici?.sendUndici ?? loadAndSend)(request),
};
