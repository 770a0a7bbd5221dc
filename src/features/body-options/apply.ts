import { toBytes } from '../../core/body/body';
import { JSON_TYPE, MULTIPART, URL_ENCODED } from '../../core/config/transforms';
import { badOption } from '../../core/errors/failures';
import { AxiosHeaders } from '../../core/headers/axios-headers';
import type { RequestConfig, RezoRequestConfig } from '../../core/types/config';
import { isBlob, isFormData, isObject, isPlainObject, isUrlSearchParams } from '../../runtime/kinds';
import { encodeUtf8 } from '../../runtime/text/decode';
import { withFileParts } from './file-parts';
import { encodeForm } from './query-string';

const MEDIA_TYPE = /^\s*[\w.+-]+\/[\w.+*-]+ *(;.*)?$/;

/** Moves `body`, `json`, `form` or `formData` into `data`, and returns the Content-Type that it implies. */
function moveToData(config: RequestConfig): string | undefined {
  const { body, json, form } = config;
  const multipart = config.formData ?? config.multipart;
  if (body !== undefined) {
    config.data = body;
  } else if (json !== undefined && typeof json !== 'boolean') {
    config.data = isObject(json) ? json : JSON.stringify(json);
    return /json/i.test(String(config.headers.getContentType())) ? undefined : JSON_TYPE;
  } else if (form != null) {
    const { formSerializer } = config;
    config.data = encodeForm(form, typeof formSerializer === 'object' ? formSerializer?.maxDepth : undefined);
    return URL_ENCODED;
  } else if (isObject(multipart)) {
    config.data = multipart;
    return MULTIPART;
  }
  return undefined;
}

function typeOfFormSerializer({ formSerializer, data }: RezoRequestConfig): string | undefined {
  if (typeof formSerializer !== 'string' || !isPlainObject(data) || isFormData(data)) return undefined;
  return formSerializer === 'urlencoded' ? URL_ENCODED : MULTIPART;
}

/** Programs written for axios keep flags and nicknames, such as `false` and 'json', under this key. */
function typeOption({ contentType }: RezoRequestConfig): string | undefined {
  return typeof contentType === 'string' && MEDIA_TYPE.test(contentType) ? contentType : undefined;
}

function defaultType(config: RequestConfig): string | undefined {
  const type = typeOption(config);
  if (!type || config.headers.hasContentType()) return undefined;
  const { data } = config;
  return isFormData(data) || isUrlSearchParams(data) || (isBlob(data) && data.type) ? undefined : type;
}

/**
 * Turns the body options into axios's `data` and Content-Type, before the interceptors see the config.
 * An implied type overrides the instance's default, but not the request's own header.
 */
export function applyBodyOptions(config: RequestConfig, request: RezoRequestConfig): void {
  const implied =
    (config.data === undefined ? moveToData(config) : undefined) ?? typeOfFormSerializer(config);
  if (implied === MULTIPART) config.env = withFileParts(config.env);
  const type = typeOption(request) ?? implied ?? defaultType(config);
  if (type && !AxiosHeaders.from(request.headers as AxiosHeaders).hasContentType())
    config.headers.setContentType(type, true);
}

export function encodeText(text: string, config: RequestConfig): Uint8Array {
  const { encoding } = config;
  if (!encoding || /^utf-?8$/i.test(encoding)) return encodeUtf8(text);
  const units = Uint16Array.from({ length: text.length }, (_, index) => text.charCodeAt(index));
  if (/^(utf-?16le|ucs-?2)$/i.test(encoding)) return toBytes(units);
  const highest = /^(latin-?1|binary|iso-8859-1)$/i.test(encoding) ? 0xff : 0x7f;
  if (units.every((unit) => unit <= highest)) return Uint8Array.from(units);
  const takes = 'utf-8, utf-16le or latin1, and able to hold the request body';
  throw badOption('encoding', takes, encoding, config);
}
