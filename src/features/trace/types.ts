import type { RequestConfig, Timings } from '../../core/index';

type Fields = Record<string, string | string[] | undefined>;

/** What has happened in one step of a call. `type` says which other fields it has. */
export type TraceDetails =
  | {
      /** The request interceptors have run. */
      type: 'start';
      /** The HTTP method. */
      method: string;
      /** The URL of the call. */
      url: string;
      /** The call's real config, so that a subscriber can add a header. Loggers skip it, and it prints masked. */
      config: RequestConfig;
    }
  | {
      /** The adapter is called. */
      type: 'attempt';
      /** The number of the attempt, from 1. */
      attempt: number;
    }
  | {
      /** A built-in adapter starts a request. Each redirect is a new request. */
      type: 'request';
      /** The HTTP method. */
      method: string;
      /** The URL of this request. */
      url: string;
      /** The request headers. */
      headers: Fields;
    }
  | {
      /** The `undici` adapter leaves the request to Node's own client. */
      type: 'fallback';
      /** Why undici does not send it. */
      reason: string;
    }
  | {
      /** The headers of the response to a request have arrived. */
      type: 'response';
      /** The HTTP status code. */
      status: number;
      /** The response headers. */
      headers: Fields;
      /** The proxy that the request went through, if any. */
      proxy: string | undefined;
    }
  | {
      /** The call waits for a retry, a rate limit or a new token, or has waited in the queue. */
      type: 'wait';
      /** The kind of wait, such as `retry`. */
      reason: string;
      /** The length of the wait, in milliseconds. */
      delay: number;
      /** What led to the wait, in words. */
      cause: string;
    }
  | {
      /** The body has arrived. */
      type: 'end';
      /** The HTTP status code. */
      status: number;
      /** How many times the adapter was called. */
      attempts: number;
      /** Whether the body came from the cache. */
      fromCache: boolean;
      /** Milliseconds in each phase of the last attempt. */
      timings: Timings | undefined;
    }
  | {
      /** The call has failed. */
      type: 'error';
      /** The HTTP status code, if there was a response. */
      status: number | undefined;
      /** The error's code. */
      code: string | undefined;
      /** The error's message. */
      message: string;
    };

/** One step of a call, as published on the diagnostics channel `rezo`. URLs, headers and messages are masked. */
export type TraceEvent = TraceDetails & {
  /** The number of the call, which is the same for all its events. */
  id: number;
  /** The client's `sessionId`. */
  sessionId: string | undefined;
  /** Milliseconds since the call's `start`. */
  elapsed: number;
};

/** What to print to standard error about each call. Secrets are masked, and bodies are never printed. */
export interface TraceOptions {
  /** Prints what `trackUrl` prints, and also the start of the call and its timings. @default false */
  debug?: boolean;
  /** Prints what `debug` prints, and also the headers. @default false */
  verbose?: boolean;
  /** Prints the URL and status of each request that is sent, and every wait, retry and failure. @default false */
  trackUrl?: boolean;
}

export interface TraceState {
  trace(details: TraceDetails): void;
}
