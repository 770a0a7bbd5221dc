import {
  type Attempt,
  copyConfig,
  type HopRequest,
  type HopResponse,
  joinChunks,
  meterDownload,
} from '../../../core/index';
import { chunksFrom } from '../../../runtime/streams/chunks';
import { type CacheEntry, copyFields } from '../rules/entry';

/** A body that is read whole is joined in any case. That makes a copy on Node, which is then the only one. */
function copyOf(body: Uint8Array, { config }: HopRequest): Uint8Array {
  const joined = config.responseType === 'stream' ? body : joinChunks([body], body.length);
  return joined === body ? new Uint8Array(body) : joined;
}

/** Copies an entry into a reply. It keeps the cookies of the server's reply that it replaces, if any. */
export function replyFrom(
  entry: CacheEntry,
  request: HopRequest,
  attempt: Attempt,
  replaced?: HopResponse,
): HopResponse {
  const { status, statusText } = entry.head;
  const isHead = request.method === 'HEAD';
  const lengthUnknown = entry.head.lengthUnknown || isHead;
  const headers = copyFields(entry.head.headers);
  headers.age = String(Math.floor(entry.age / 1000));
  const setCookie = replaced?.headers['set-cookie'];
  if (setCookie) headers['set-cookie'] = setCookie;
  const body = isHead || entry.body.length === 0 ? chunksFrom() : chunksFrom(copyOf(entry.body, request));
  const reply = { status, statusText, headers, body, lengthUnknown, discard(): void {} };
  if (replaced?.movedWithout)
    Object.assign(reply, { url: replaced.url, movedWithout: replaced.movedWithout });
  attempt.metadata.fromCache = true;
  // The body is already here, so no timeout may run while the caller reads it.
  if (attempt.timed && !headers.location) attempt.awaitingBody();
  attempt.received(0);
  if (request.config.onDownloadProgress) {
    const counted = { ...reply, headers: { 'content-length': String(entry.body.length) } };
    meterDownload({ ...request, config: copyConfig(request.config, { maxRate: undefined }) }, counted);
    reply.body = counted.body;
  }
  return reply;
}
