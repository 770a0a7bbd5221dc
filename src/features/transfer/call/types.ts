/* oxlint-disable no-explicit-any -- a response's data is `any` unless the caller says otherwise, as in axios */
import type {
  AxiosProgressEvent,
  NodeReadable,
  Redirect,
  RezoError,
  RezoRequestConfig,
  RezoResponse,
} from '../../../core/index';

/** The options of `client.download()`. */
export interface DownloadConfig extends RezoRequestConfig {
  /** Keeps what has arrived if the download fails, and continues what an earlier one left. */
  resume?: boolean;
  /** Skips the download unless the server's file is newer than the one on disk. */
  ifModified?: boolean;
}

/** The response of a finished download. The body is in the file, so it has no `data`. */
export interface DownloadResult extends RezoResponse<undefined> {
  /** The absolute path of the file. For a download into a folder, it tells the name that the file got. */
  path: string;
  /** Bytes of the whole file. */
  size: number;
  /** Whether `ifModified` found the file unchanged. */
  skipped: boolean;
}

/** The events of a transfer, each with what its listener gets. */
export interface TransferEvents<Result> {
  /** The transfer has begun. The interceptors have not run yet. */
  start: {
    /** The URL that was asked for. */
    url: string;
    /** The HTTP method. */
    method: string;
  };
  /** A redirect was followed. These events come just before `headers`. */
  redirect: Redirect;
  /** A response whose body will be used has arrived. */
  headers: Pick<RezoResponse, 'status' | 'statusText' | 'headers'>;
  /** More bytes were received, or for an upload, sent. */
  progress: AxiosProgressEvent;
  /** A chunk of the body. A download that restarts emits its chunks again. */
  data: Uint8Array;
  /** The transfer succeeded. */
  finish: Result;
  /** The transfer failed, or was cancelled. */
  error: RezoError;
}

/** A transfer under way: an emitter that can also be awaited. */
export interface RezoTransfer<Result, Events = TransferEvents<Result>> extends Pick<
  Promise<Result>,
  'then' | 'catch' | 'finally'
> {
  /** Adds a listener for an event. */
  on<Name extends keyof Events>(name: Name, listener: (value: Events[Name]) => unknown): this;
  /** Adds a listener that is called at most once. */
  once<Name extends keyof Events>(name: Name, listener: (value: Events[Name]) => unknown): this;
  /** Removes a listener. */
  off<Name extends keyof Events>(name: Name, listener: (value: Events[Name]) => unknown): this;
  /** Ends the transfer with a `CanceledError`, whose `cause` is the reason. */
  cancel(reason?: unknown): void;
}

/** What `client.stream()` returns. Iterate it, pipe it or listen to it. On Node it is a Readable. */
export type RezoStreamResponse = StreamTransferMembers & NodeReadable;

interface StreamTransferMembers
  extends
    RezoTransfer<
      RezoResponse<undefined>,
      TransferEvents<RezoResponse<undefined>> & {
        /** The whole body has been given. */
        end: void;
        /** The transfer is over, and no more events follow. */
        close: void;
      }
    >,
    AsyncIterable<Uint8Array> {
  /** Writes the body to `destination`, and then ends that, unless `end` is `false`. */
  pipe<
    Destination extends {
      /** Takes one piece of the body. */
      write(chunk: Uint8Array): unknown;
    },
  >(
    destination: Destination,
    options?: {
      /** Whether to end the destination after the body. The default is `true`. */
      end?: boolean;
    },
  ): Destination;
  /** Stops the `data` events until `resume()`. */
  pause(): this;
  /** Starts the `data` events again. */
  resume(): this;
}

/** What `client.download()` returns. Await it for the result, or listen to its events. */
export type RezoDownloadResponse = RezoTransfer<DownloadResult>;
/** What `client.upload()` returns. Await it for the response, or listen to its events. */
export type RezoUploadResponse<T = any> = RezoTransfer<
  RezoResponse<T>,
  Omit<TransferEvents<RezoResponse<T>>, 'data'>
>;
