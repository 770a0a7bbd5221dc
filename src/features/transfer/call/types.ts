/* oxlint-disable no-explicit-any -- a response's data is `any` unless the caller says otherwise, as in axios */
import type {
  AxiosProgressEvent,
  NodeReadable,
  Redirect,
  RezoError,
  RezoRequestConfig,
  RezoResponse,
} from '../../../core/index';

export interface DownloadConfig extends RezoRequestConfig {
  /** Keeps what has arrived if the download fails, and continues what an earlier one left. */
  resume?: boolean;
  /** Skips the download unless the server's file is newer than the one on disk. */
  ifModified?: boolean;
}

export interface DownloadResult extends RezoResponse<undefined> {
  /** The absolute path of the file. For a download into a folder, it tells the name that the file got. */
  path: string;
  /** Bytes of the whole file. */
  size: number;
  /** Whether `ifModified` found the file unchanged. */
  skipped: boolean;
}

export interface TransferEvents<Result> {
  start: { url: string; method: string };
  redirect: Redirect;
  headers: Pick<RezoResponse, 'status' | 'statusText' | 'headers'>;
  progress: AxiosProgressEvent;
  data: Uint8Array;
  finish: Result;
  error: RezoError;
}

/** A transfer under way: an emitter that can also be awaited. */
export interface RezoTransfer<Result, Events = TransferEvents<Result>> extends Pick<
  Promise<Result>,
  'then' | 'catch' | 'finally'
> {
  on<Name extends keyof Events>(name: Name, listener: (value: Events[Name]) => unknown): this;
  once<Name extends keyof Events>(name: Name, listener: (value: Events[Name]) => unknown): this;
  off<Name extends keyof Events>(name: Name, listener: (value: Events[Name]) => unknown): this;
  /** Ends the transfer with a `CanceledError`, whose `cause` is the reason. */
  cancel(reason?: unknown): void;
}

export type RezoStreamResponse = StreamTransferMembers & NodeReadable;

interface StreamTransferMembers
  extends
    RezoTransfer<
      RezoResponse<undefined>,
      TransferEvents<RezoResponse<undefined>> & { end: void; close: void }
    >,
    AsyncIterable<Uint8Array> {
  pipe<Destination extends { write(chunk: Uint8Array): unknown }>(
    destination: Destination,
    options?: { end?: boolean },
  ): Destination;
  pause(): this;
  resume(): this;
}

/** What `client.download()` returns. Await it for the result, or listen to its events. */
export type RezoDownloadResponse = RezoTransfer<DownloadResult>;
/** What `client.upload()` returns. Await it for the response, or listen to its events. */
export type RezoUploadResponse<T = any> = RezoTransfer<
  RezoResponse<T>,
  Omit<TransferEvents<RezoResponse<T>>, 'data'>
>;
