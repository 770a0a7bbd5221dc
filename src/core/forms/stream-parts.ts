import type { ReadStream } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import { loadFs, loadStream } from '../../runtime/builtins';
import { bytesOf, isArrayBuffer, isNodeStream, isWebStream } from '../../runtime/kinds';
import { alreadyRead } from '../errors/failures';

// What the `form-data` package needs done to a stream before it can send it.

/** The Node stream that stands for each source that can be read only once. Forms that share a source share it. */
const parts = new WeakMap<object, Readable>();

export function streamWhenRead(open: () => object): Readable {
  async function* read(): AsyncGenerator<unknown> {
    const source = open();
    // A used stream is empty, and sending it would look like a success.
    if (isWebStream(source) && loadStream().Readable.isDisturbed(source as never)) throw alreadyRead();
    for await (const chunk of source as AsyncIterable<unknown>)
      yield isArrayBuffer(chunk) || ArrayBuffer.isView(chunk) ? bytesOf(chunk as ArrayBuffer) : chunk;
  }
  return loadStream().Readable.from(read(), { objectMode: false });
}

/** A Node stream for a Node stream, a web stream or any async iterable. */
export function toPart(source: object): Readable {
  const known = parts.get(source);
  // Another form has taken its start. One that has ended is reported when the form is sent.
  if (known?.readableDidRead && !known.readableEnded)
    return streamWhenRead(() => {
      throw alreadyRead();
    });
  const part = known ?? (isNodeStream(source) ? (source as Readable) : streamWhenRead(() => source));
  if (part === source || isWebStream(source) || 'next' in source) parts.set(source, part);
  return part;
}

/** A name for a stream that form-data cannot name. It asks a response's socket, which may be back in its pool. */
export function fallbackName(source: object): string | undefined {
  if (!isNodeStream(source)) return 'blob';
  const { httpVersion, client, req } = source as unknown as IncomingMessage & {
    client?: { _httpMessage?: unknown };
    req?: { path?: string };
  };
  return httpVersion && !client?._httpMessage ? req?.path?.split('/').pop() || 'blob' : undefined;
}

/** How many bytes a file stream will give, or NaN if only reading it can tell. */
export async function measureFile(stream: ReadStream & { start?: number; end?: number }): Promise<number> {
  const { path, readableEncoding, start = 0, end = Infinity } = stream;
  if (!path || (readableEncoding && readableEncoding !== 'utf8')) return NaN;
  const stats = await loadFs().promises.stat(path);
  return stats.isFile() ? Math.max(Math.min(end + 1, stats.size) - start, 0) : NaN;
}
