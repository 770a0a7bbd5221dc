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
  upload?: boolean;
  download?: boolean;
  // oxlint-disable-next-line no-explicit-any -- a ProgressEvent in browsers, untyped in axios
  event?: any;
}

export type ProgressListener = (event: AxiosProgressEvent) => void;

export interface ProgressOptions {
  /** Called as bytes are sent. */
  onUploadProgress?: ProgressListener;
  /** Called as bytes are received. */
  onDownloadProgress?: ProgressListener;
  /** Bytes a second: one figure for both ways, or `[upload, download]`. */
  maxRate?: number | [number, number];
}
