import { steadyNow, timerReached } from '../../runtime/clock';
import { ASYNC_ITERATOR, iteratorOf } from '../../runtime/streams/chunks';
import { type ChunkFilter, filterBody, type RequestBody } from '../body/body';
import { Progress } from '../body/progress';
import { findHeader, type HopRequest, type HopResponse } from './transport';

// Progress events and `maxRate`, in both directions.

type Direction = 'upload' | 'download';
type Result = IteratorResult<Uint8Array>;

const LARGEST_PIECE: number = 64 * 1024;
/** Under `maxRate`, chunks are cut into pieces that take this many milliseconds to send. */
const PACE = 50;

function rateOf({ config }: HopRequest, direction: Direction): number {
  const { maxRate } = config;
  const rate = Number(Array.isArray(maxRate) ? maxRate[direction === 'upload' ? 0 : 1] : maxRate);
  return rate > 0 && rate < Infinity ? rate : 0;
}

export function progressOf({ config, handle }: HopRequest, direction: Direction): Progress | undefined {
  const listener = direction === 'upload' ? config.onUploadProgress : config.onDownloadProgress;
  return listener ? new Progress(listener, direction, (error) => handle.abort(error)) : undefined;
}

function meter(request: HopRequest, direction: Direction, declaredLength: unknown): ChunkFilter {
  const total = Number(declaredLength) >= 0 ? Number(declaredLength) : undefined;
  const rate = rateOf(request, direction);
  const pieceSize = Math.min(Math.ceil((rate * PACE) / 1000) || Infinity, LARGEST_PIECE);
  // Written out, because an async generator costs several more promises for each chunk.
  return (chunks) => {
    const source = iteratorOf(chunks);
    const progress = progressOf(request, direction);
    let rest: Uint8Array | undefined;
    let loaded = 0;
    let due = steadyNow();
    let left = false;
    const finish = (): Result => {
      left = true;
      progress?.finish();
      return { done: true, value: undefined };
    };
    const fail = (error: unknown): never => {
      finish();
      throw error;
    };
    const count = (value: Uint8Array): Result => {
      if (!left) progress?.update((loaded += value.byteLength), total);
      return { done: false, value };
    };
    const cut = ({ done, value }: Result): Result | Promise<Result> => {
      if (done) return finish();
      rest = value.byteLength > pieceSize ? value.subarray(pieceSize) : undefined;
      const piece: Uint8Array = rest ? value.subarray(0, pieceSize) : value;
      if (!rate) return count(piece);
      // Time spent paused is not made up for by a burst.
      const now = steadyNow();
      due = Math.max(due, now - PACE) + (piece.byteLength * 1000) / rate;
      if (due <= now) return count(piece);
      return new Promise((resolve) => setTimeout(resolve, due - now)).then(() => {
        timerReached(due);
        return count(piece);
      });
    };
    const iterator: AsyncIterator<Uint8Array> = {
      next: () => (rest ? Promise.resolve(cut({ value: rest })) : source.next().then(cut, fail)),
      async return(): Promise<Result> {
        const end = finish();
        await source.return?.();
        return end;
      },
    };
    return { [ASYNC_ITERATOR]: () => iterator };
  };
}

export function meterUpload(request: HopRequest): RequestBody | undefined {
  const { body, config, headers } = request;
  if (!body || !(config.onUploadProgress || rateOf(request, 'upload'))) return body;
  const length = body.length ?? headers[findHeader(headers, 'content-length') ?? ''];
  const metered = body.whole && { whole: body.whole, progress: () => progressOf(request, 'upload') };
  return Object.assign(filterBody(body, meter(request, 'upload', length)), { metered });
}

export function meterDownload(request: HopRequest, reply: HopResponse): void {
  if (reply.progressReported || !(request.config.onDownloadProgress || rateOf(request, 'download'))) return;
  // Content-Length counts encoded bytes, which a runtime that decodes by itself never shows.
  const length =
    reply.decoded && reply.headers['content-encoding'] ? undefined : reply.headers['content-length'];
  reply.body = meter(request, 'download', length)(reply.body);
}
