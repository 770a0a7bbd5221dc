import type { RequestConfig, Timings } from '../../core/index';

type Fields = Record<string, string | string[] | undefined>;

/** What one part of the client reports of a call. */
export type TraceDetails =
  | { type: 'start'; method: string; url: string; config: RequestConfig }
  | { type: 'attempt'; attempt: number }
  | { type: 'request'; method: string; url: string; headers: Fields }
  | { type: 'fallback'; reason: string }
  | { type: 'response'; status: number; headers: Fields; proxy: string | undefined }
  | { type: 'wait'; reason: string; delay: number; cause: string }
  | { type: 'end'; status: number; attempts: number; fromCache: boolean; timings: Timings | undefined }
  | { type: 'error'; status: number | undefined; code: string | undefined; message: string };

/** The details as they are printed and published, with their secrets masked. */
export type TraceEvent = TraceDetails & {
  /** The same for all events of one call. */
  id: number;
  sessionId: string | undefined;
  /** Milliseconds since the call's `start`. */
  elapsed: number;
};

export interface TraceOptions {
  /** Prints attempts, hops, waits and timings. */
  debug?: boolean;
  /** As `debug`, with the headers. */
  verbose?: boolean;
  /** Prints only the URLs, statuses and waits. */
  trackUrl?: boolean;
}

export interface TraceState {
  trace(details: TraceDetails): void;
}
