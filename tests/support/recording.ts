import { buffer } from 'node:stream/consumers';
import { serveFor } from './wires';

/** Starts a server that speaks what `adapter` does, and records each request with its whole body. */
export async function serveRecording(adapter: string, handler: (request, response) => unknown) {
  const requests = [];
  const server = await serveFor(adapter, async (incoming, response) => {
    const { method, url, headers } = incoming;
    const body = await buffer(incoming).catch(() => undefined);
    if (!body) return;
    const request = { method, url, headers: { host: headers[':authority'], ...headers }, body };
    requests.push(request);
    await handler(request, response);
  });
  return { url: server.url, requests };
}
