import { mayBeOwnAdapter } from '../config/built-in';
import { MULTIPART } from '../config/transforms';
import type { RequestConfig } from '../config/types';
import { isStream, StreamBody } from '../message/body';
import { AxiosHeaders } from '../message/headers';
import { isNodeStream, isObject, isPlainObject } from '../message/kinds';

/** The body if it is a stream, or the streams among the fields of a form that is still to be built. */
function sourcesOf({ data, headers }: RequestConfig): object[] {
  if (isStream(data)) return [data];
  const isForm =
    isPlainObject(data) && String(AxiosHeaders.from(headers).getContentType()).includes(MULTIPART);
  return isForm ? Object.values(data).flat().filter(isStream) : [];
}

/** Node throws the error of a stream that nobody listens to, and a call may wait long before it reads. */
export function listenToSources(config: RequestConfig): void {
  if (!isObject(config.data)) return;
  for (const source of sourcesOf(config)) if (isNodeStream(source)) StreamBody.of(source);
}

/** A call that fails before it reads its streams would otherwise leave their files open. */
export function releaseSources(config: RequestConfig): void {
  if (!isObject(config.data) || mayBeOwnAdapter(config.adapter)) return;
  for (const source of sourcesOf(config)) StreamBody.of(source).hold()();
}
