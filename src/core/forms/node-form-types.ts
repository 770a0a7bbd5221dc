/* oxlint-disable no-explicit-any -- Node's request and response cannot be named without its typings */

// The `form-data` package's own typings need Node's, which a browser project lacks. These use them if present.
type NodeBuffer = typeof globalThis extends { Buffer: { alloc(size: number): infer Bytes } }
  ? Bytes
  : Uint8Array;
export type NodeReadable = typeof globalThis extends {
  process: { stdin: { drop(count: number): infer Stream } };
}
  ? Stream
  : {};

export interface PartOptions {
  filename?: string;
  /** A name that keeps its folders. */
  filepath?: string;
  contentType?: string;
  /** The size of a stream, so that the form can state its length. */
  knownLength?: number;
  /** Replaces or adds to the part's own headers. */
  header?: string | Record<string, any>;
}

interface NodeForm extends NodeReadable {
  append(name: string, value: unknown, filenameOrOptions?: string | PartOptions): void;
  getBoundary(): string;
  setBoundary(boundary: string): void;
  getHeaders(extra?: Record<string, any>): Record<string, any>;
  getBuffer(): NodeBuffer;
  hasKnownLength(): boolean;
  getLength(done: (error: Error | null, length: number) => void): void;
  getLengthSync(): number;
  submit(target: string | object, done?: (error: Error | null, response: any) => void): any;
}

export type NodeFormClass = new (options?: { maxDataSize?: number; pauseStreams?: boolean }) => NodeForm;
