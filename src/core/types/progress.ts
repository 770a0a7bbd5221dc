/** What `onUploadProgress` and `onDownloadProgress` get. */
export interface AxiosProgressEvent {
  /** Bytes so far, as they are on the wire. */
  loaded: number;
  /** Bytes in the whole body, if that is known. */
  total?: number;
  /** Whether `total` is known. */
  lengthComputable: boolean;
  /** From 0 to 1. */
  progress?: number;
  /** Bytes since the last event. */
  bytes: number;
  /** Bytes a second, over the last few seconds. */
  rate?: number;
  /** Seconds left. */
  estimated?: number;
  /** `true` if the event is about the request body. */
  upload?: boolean;
  /** `true` if the event is about the response body. */
  download?: boolean;
  /** In a browser, the `ProgressEvent` behind this one. */
  // oxlint-disable-next-line no-explicit-any -- a ProgressEvent in browsers, untyped in axios
  event?: any;
}

/** A function for `onUploadProgress` or `onDownloadProgress`. */
export type ProgressListener = (event: AxiosProgressEvent) => void;

/** The options that watch or slow a transfer. */
export interface ProgressOptions {
  /** Called as bytes are sent. */
  onUploadProgress?: ProgressListener;
  /** Called as bytes are received. */
  onDownloadProgress?: ProgressListener;
  /** The most bytes a second: one figure for both ways, or `[upload, download]`. By default there is no limit. */
  maxRate?: number | [number, number];
}
