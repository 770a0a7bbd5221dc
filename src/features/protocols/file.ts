import { type HopRequest, type HopResponse, RezoError, chunksOf, type Transport } from '../../core/index';
import { loadFs } from '../../runtime/builtins';
import { chunksFrom } from '../../runtime/streams/chunks';

async function send({ parsedUrl: url, method, config, handle }: HopRequest): Promise<HopResponse> {
  const empty = { body: chunksFrom(), discard: (): void => {} };
  if (method !== 'GET' && method !== 'HEAD') {
    return { status: 405, statusText: 'Method Not Allowed', headers: { allow: 'GET, HEAD' }, ...empty };
  }
  const fs = loadFs();
  handle.enter('response');
  const stats = await fs.promises.stat(url);
  // Opening a pipe or a device could wait, or go on, for ever.
  if (!stats.isFile()) throw new RezoError(`${url.href} is not a regular file`, 'ERR_BAD_REQUEST', config);
  const headers = { 'content-length': String(stats.size), 'last-modified': stats.mtime.toUTCString() };
  if (method === 'HEAD') return { status: 200, statusText: 'OK', headers, ...empty };

  // Opened when it is first read, so that a request which has been aborted meanwhile holds no descriptor.
  async function* read(): AsyncIterable<Uint8Array> {
    const stream = fs.createReadStream(url);
    handle.onAbort = (reason) => stream.destroy(reason);
    yield* chunksOf(stream);
  }
  return { status: 200, statusText: 'OK', headers, body: read(), discard: empty.discard };
}

/** Serves a local file for a `file:` URL. */
export const fileTransport: Transport = { send };
