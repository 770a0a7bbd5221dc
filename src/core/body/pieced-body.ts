import { type Chunks, chunksFrom } from '../../runtime/streams/chunks';
import type { RequestBody } from './body';
import { joinChunks } from './streams';

/** A body that is all in memory, in several buffers. */
export class PiecedBody implements RequestBody {
  readonly canResend = true;
  readonly pieces: Uint8Array[];
  readonly length: number;
  #joined: Uint8Array | undefined = undefined;

  constructor(pieces: Uint8Array[]) {
    this.pieces = pieces;
    this.length = pieces.reduce((sum, piece) => sum + piece.length, 0);
  }

  /** Joined only on demand, because a copy of each file makes V8 collect its old generation far more often. */
  get whole(): Uint8Array {
    return (this.#joined ??= joinChunks(this.pieces, this.length));
  }

  open(): Chunks {
    return chunksFrom(this.whole);
  }
}

/** For a transport that can write several buffers at once. */
export function piecesOf(body: RequestBody | undefined): Uint8Array[] | undefined {
  return body instanceof PiecedBody ? body.pieces : undefined;
}
