import { hasSockets } from '../../runtime/host/sockets';
import { isNodeStream, isObject, isPlainObject } from '../../runtime/kinds';
import { mayBeOwnAdapter } from '../adapter/built-in';
import { isStream } from '../body/body';
import { StreamBody } from '../body/stream-body';
import { holdBack } from '../body/streams';
import { MULTIPART } from '../config/transforms';
import { isInMemoryForm } from '../forms/in-memory';
import { AxiosHeaders } from '../headers/axios-headers';
import type { RequestConfig } from '../types/config';

/** The body if it is a stream, or the streams among the fields of a form that is still to be built. */
function sourcesOf({ data, headers }: RequestConfig): object[] {
  if (isStream(data)) return hasSockets && isInMemoryForm(data) ? [] : [data];
  // A browser's form takes no streams.
  const isForm =
    hasSockets &&
    isPlainObject(data) &&
    String(AxiosHeaders.from(headers).getContentType()).includes(MULTIPART);
  if (!isForm) return [];
  // A set visits what is added to it, and only once, so depth and cycles do no harm.
  const values = new Set<unknown>([data]);
  for (const value of values) {
    if (isPlainObject(value) || Array.isArray(value))
      for (const member of Object.values(value)) if (isObject(member)) values.add(member);
  }
  return [...values].filter(isStream);
}

/** A call may wait before it reads its streams. Until then they must not lose data or emit an unhandled error. */
export function listenToSources(config: RequestConfig): void {
  if (!hasSockets || !isObject(config.data)) return;
  for (const source of sourcesOf(config).filter(isNodeStream)) {
    StreamBody.of(source);
    if (!mayBeOwnAdapter(config.adapter)) holdBack(source);
  }
}

/** A call that fails before it reads its streams would otherwise leave their files open. */
export function releaseSources(config: RequestConfig): void {
  if (!isObject(config.data) || mayBeOwnAdapter(config.adapter)) return;
  for (const source of sourcesOf(config)) StreamBody.of(source).hold()();
}
