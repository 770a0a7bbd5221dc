import { isBlob, isFormData, isObject, isPlainObject, isUrlSearchParams } from '../../runtime/kinds';
import { mayBeOwnAdapter } from '../adapter/built-in';
import { listenToSources } from './upload-sources';
import { JSON_TYPE, MULTIPART, serializeBody, URL_ENCODED } from '../config/transforms';
import { AxiosHeaders } from '../headers/axios-headers';
import type { RequestConfig } from '../types/config';
import { isStream, typeOfBlob } from '../body/body';

/** A body and the headers that describe it, before a program's callback may change them. */
export interface BodySnapshot {
  data: unknown;
  length: unknown;
  type: unknown;
}

export function snapshotBody({ data, headers }: RequestConfig): BodySnapshot {
  const fields = AxiosHeaders.from(headers);
  return { data, length: fields.getContentLength(), type: fields.getContentType() };
}

const isPlainStream = (data: unknown): boolean => isStream(data) && !isFormData(data);

/** Whether the old body's Content-Type would mislabel the new one. */
function isWrongType(type: string, old: unknown, data: unknown): boolean {
  if (isUrlSearchParams(data)) return type.includes(JSON_TYPE) || type.includes(MULTIPART);
  if (isBlob(data) && type === URL_ENCODED) return true;
  if (isBlob(old)) return type === typeOfBlob(old) && (isBlob(data) ? data.type !== '' : isPlainObject(data));
  // A POST without a body has this type by default.
  if (old === undefined) return type === URL_ENCODED && isObject(data);
  return isFormData(old) && !isFormData(data) && (!isPlainObject(data) || isStream(data));
}

/** Serialises a body that was set after `transformRequest`. A header that was changed along with it is kept. */
export function adoptChangedBody(config: RequestConfig, old: BodySnapshot): void {
  const { data } = config;
  if (data === old.data) return;
  const headers = (config.headers = AxiosHeaders.from(config.headers) as RequestConfig['headers']);
  // One stream in place of another is the same content opened again, and only the program knows its length.
  const isReopened = isPlainStream(data) && isPlainStream(old.data);
  if (headers.getContentLength() === old.length && !isReopened) headers.delete('content-length');
  if (mayBeOwnAdapter(config.adapter)) return;
  if (headers.getContentType() === old.type && isWrongType(String(old.type), old.data, data))
    headers.delete('content-type');
  if (isObject(data) && !isFormData(data)) config.data = serializeBody.call(config, data, headers);
  listenToSources(config);
}
