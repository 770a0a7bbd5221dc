import { bare } from '../../runtime/properties';
import { METADATA } from '../errors/links';
import type { AttemptLog } from './delivery';
import type { AxiosResponse, Redirect, Timings } from '../types/response';

/** What happened on the way to one response, as raw facts. The response's extras are computed from them. */
export class ResponseMetadata {
  attempts: number;
  fromCache = false;
  /** Gives the URL that answered; building it is left until someone asks. */
  finalUrl: () => string = () => '';
  redirects: Redirect[] | undefined = undefined;
  wireBytes = 0;
  decodedBytes = 0;

  // Milliseconds, summed over the hops.
  queue = 0;
  dns = 0;
  connect = 0;
  tls = 0;
  firstByte = 0;
  download = 0;
  total = 0;

  /** Set while a streamed body is still arriving: what to call when it stops. */
  onClose: ((error?: unknown) => void)[] | undefined = undefined;
  /** Whether a browser's fetch says that it followed a redirect. */
  declare redirected?: boolean;
  /** Set if a cache may hold this response. */
  declare dropFromCache?: () => void | Promise<void>;

  constructor(attempt?: AttemptLog) {
    this.attempts = attempt?.number ?? 1;
    this.queue = attempt?.waited ?? 0;
  }
}

export { METADATA };

export function metadataOf(response: AxiosResponse | undefined): ResponseMetadata | undefined {
  return (response as { [METADATA]?: ResponseMetadata } | undefined)?.[METADATA];
}

/** Of the attempt that gave an error's response, or else of the one that the error ended. */
export function metadataOfFailure(error: object): ResponseMetadata | undefined {
  return metadataOf((error as { response?: AxiosResponse }).response) ?? metadataOf(error as AxiosResponse);
}

/** An error that passes through several attempts stays with the first, which is the one that failed. */
export function attachMetadata(error: object, metadata: ResponseMetadata): void {
  if (!(METADATA in error)) Reflect.defineProperty(error, METADATA, bare({ value: metadata }));
}

export function timingsOf({ queue, dns, connect, tls, firstByte, download, total }: Timings): Timings {
  return { queue, dns, connect, tls, firstByte, download, total };
}

/** Calls back once the response's body has stopped arriving: at once, unless it is a stream. */
export function whenClosed(response: AxiosResponse | undefined, callback: (error?: unknown) => void): void {
  const waiting = metadataOf(response)?.onClose;
  if (waiting) waiting.push(callback);
  else callback();
}
