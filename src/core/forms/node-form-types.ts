/* oxlint-disable no-explicit-any -- Node's request and response cannot be named without its typings */
import type { NodeBuffer } from '../types/bodies';

// The `form-data` package's own typings need Node's, which a browser project lacks. These use them if present.
export type NodeReadable = typeof globalThis extends {
  process: { stdin: { drop(count: number): infer Stream } };
}
  ? Stream
  : {};

export interface PartOptions {
  /** The file name that the server sees. */
  filename?: string;
  /** A name that keeps its folders. */
  filepath?: string;
  /** The part's media type. By default it is guessed from the file name. */
  contentType?: string;
  /** The size of a stream, so that the form can state its length. */
  knownLength?: number;
  /** Replaces or adds to the part's own headers. */
  header?: string | Record<string, any>;
}

interface NodeForm extends NodeReadable {
  /** Adds a field or a file. The value may be text, a number, bytes or a stream. */
  append(name: string, value: unknown, filenameOrOptions?: string | PartOptions): void;
  /** The text that separates the parts. */
  getBoundary(): string;
  /** Replaces the random boundary. Call it before you add a part. */
  setBoundary(boundary: string): void;
  /** The Content-Type header with the boundary, together with the `extra` headers. */
  getHeaders(extra?: Record<string, any>): Record<string, any>;
  /** The whole body as bytes. It works only for a form without streams. */
  getBuffer(): NodeBuffer;
  /** Whether `getLengthSync` can tell the size, with no stream left to measure. */
  hasKnownLength(): boolean;
  /** Measures the body in bytes, including the streams of files. */
  getLength(done: (error: Error | null, length: number) => void): void;
  /** The size of the body in bytes, when `hasKnownLength()` is true. */
  getLengthSync(): number;
  /** Posts the form with Node's own client, so none of rezo's options apply. */
  submit(target: string | object, done?: (error: Error | null, response: any) => void): any;
}

export type NodeFormClass = new (options?: {
  /** The most bytes to buffer from streams that wait for their turn. */
  maxDataSize?: number;
  /** Whether a stream is paused until its turn. Default: `true`. */
  pauseStreams?: boolean;
}) => NodeForm;
