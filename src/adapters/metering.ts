import { type ChunkFilter, filterBody, type RequestBody } from '../message/body';
import { Progress } from '../message/progress';
import { findHeader, type HopRequest, type HopResponse } from '../transports/transport';

// Progress events and `maxRate`, in both directions.

type Direction = 'upload' | 'download';

const LARGEST_PIECE: number = 64 * 1024;
/** Milliseconds' worth of bytes in a piece, and so the longest that one is held back. */
const PACE = 50;

function rateOf({ config }: HopRequest, direction: Direction): number {
  const { maxRate } = config;
  const rate = Number(Array.isArray(maxRate) ? maxRate[direction === 'upload' ? 0 : 1] : maxRate);
  return rate > 0 && rate < Infinity ? rate : 0;
}

function progressOf({ config, handle }: HopRequest, direction: Direction): Progress | undefined {
  const listener = direction === 'upload' ? config.onUploadProgress : config.onDownloadProgress;
  return listener ? new Progress(listener, direction, (error) => handle.abort(error)) : undefined;
}

function meter(request: HopRequest, direction: Direction, declaredLength: unknown): ChunkFilter {
  const total = Number(declaredLength) >= 0 ? Number(declaredLength) : undefined;
  const rate = rateOf(request, direction);
  const pieceSize = Math.min(Math.ceil((rate * PACE) / 1000) || Infinity, LARGEST_PIECE);
  return async function* (chunks): AsyncIterable<Uint8Array> {
    const progress = progressOf(request, direction);
    let loaded = 0;
    let due = performance.now();
    try {
      for await (const chunk of chunks) {
        for (let start = 0; start < chunk.byteLength; start += pieceSize) {
          const piece = chunk.subarray(start, start + pieceSize);
          if (rate) {
            // A pause earns no burst afterwards.
            const now = performance.now();
            due = Math.max(due, now - PACE) + (piece.byteLength * 1000) / rate;
            if (due > now) await new Promise((resolve) => setTimeout(resolve, due - now));
          }
          progress?.update((loaded += piece.byteLength), total);
          yield piece;
        }
      }
    } finally {
      progress?.finish();
    }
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
