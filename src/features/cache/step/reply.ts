import type { Attempt } from '../../../core/adapter/attempt';
import { meterDownload } from '../../../core/adapter/metering';
import type { HopRequest, HopResponse } from '../../../core/adapter/transport';
import { chunksFrom } from '../../../runtime/streams/chunks';
import type { Entry, Fields } from '../rules/entry';

export function copyFields(fields: Fields): Fields {
  const copy: Fields = Object.create(null);
  for (const name of Object.keys(fields)) {
    const value = fields[name];
    copy[name] = Array.isArray(value) ? [...value] : value;
  }
  return copy;
}

/** A reply made of copies. `setCookie` is that of a reply from the server which this one stands in for. */
export function replyFrom(
  entry: Entry,
  request: HopRequest,
  attempt: Attempt,
  setCookie?: Fields[string],
): HopResponse {
  const { status, statusText, lengthUnknown } = entry.head;
  const isHead = request.method === 'HEAD';
  const headers = copyFields(entry.head.headers);
  headers.age = String(Math.floor(entry.age / 1000));
  if (setCookie) headers['set-cookie'] = setCookie;
  const body = isHead || entry.body.length === 0 ? chunksFrom() : chunksFrom(new Uint8Array(entry.body));
  const reply = {
    status,
    statusText,
    headers,
    body,
    lengthUnknown: lengthUnknown || isHead,
    discard(): void {},
  };
  attempt.metadata.fromCache = true;
  // Nothing more is awaited from a server, so no timer may run while the caller reads.
  if (attempt.timed && !headers.location) attempt.awaitingBody();
  attempt.received(0);
  if (request.config.onDownloadProgress) {
    const counted = { ...reply, headers: { 'content-length': String(entry.body.length) } };
    meterDownload({ ...request, config: { ...request.config, maxRate: undefined } }, counted);
    reply.body = counted.body;
  }
  return reply;
}
