import type { ReadStream, Stats } from 'node:fs';
import { type Layer, mayBeOwnAdapter, StreamBody } from '../../../core/index';
import { loadFs } from '../../../runtime/builtins';
import { isObject } from '../../../runtime/kinds';

type FileStream = ReadStream & { fd?: number | null; start?: number; end?: number };

/** The size that Linux states for each file of /sys, whatever it holds. */
const PAGE_SIZE = 4096;

/** How many bytes an unread `fs.ReadStream` will give, if its file tells. */
async function fileLength(data: unknown): Promise<number | undefined> {
  if (!isObject(data) || !('bytesRead' in data)) return undefined;
  const fs = loadFs();
  if (!(data instanceof fs.ReadStream)) return undefined;
  const { fd, path, start, end = Infinity, readableEncoding, readableDidRead } = data as FileStream;
  // Text may have another length than its bytes, and a descriptor that was passed in may be at any position.
  if (readableEncoding || readableDidRead || (!path && start === undefined)) return undefined;
  // The stream itself reports a file that cannot be read.
  const stats = await new Promise<Stats | undefined>((resolve) => {
    const done = (_error: unknown, found?: Stats): void => resolve(found);
    if (typeof fd === 'number') fs.fstat(fd, done);
    else if (path) fs.stat(path, done);
    else resolve(undefined);
  });
  if (!stats?.isFile()) return undefined;
  // Files that the kernel makes up as they are read take no blocks, and state a size that is not theirs.
  if (stats.size === 0 || (stats.blocks === 0 && stats.size === PAGE_SIZE)) return undefined;
  return Math.max(Math.min(end + 1, stats.size) - (start ?? 0), 0);
}

/**
 * Node allocates 64 kB for each read unless it knows the end, and for small files that causes full collections.
 * The stream may still give one byte more than `length`, so a file that has grown fails the upload.
 */
function fitReads(data: unknown, length: number): void {
  const file = data as FileStream;
  file.end = Math.min(file.end ?? Infinity, (file.start ?? 0) + length);
}

/** Gives a file stream its length. It runs last, because a transform or a hook may replace the body. */
export const measureFile: Layer = async (config, next) => {
  const { data, headers } = config;
  const isFramed = headers.has('content-length') || headers.has('transfer-encoding');
  const length = isFramed ? undefined : await fileLength(data);
  if (length === undefined) return next(config);
  const declared = (StreamBody.of(data).length ??= length);
  // The program's own adapter reads the stream itself, and would not notice that it was cut.
  if (!mayBeOwnAdapter(config.adapter)) fitReads(data, declared);
  return next(config);
};
