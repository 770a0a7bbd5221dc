import { JSON_TYPE, MULTIPART, URL_ENCODED } from '../../core/config/transforms';
import { AxiosHeaders } from '../../core/headers/axios-headers';
import type { RequestConfig, RezoRequestConfig } from '../../core/types/config';
import { isFormData, isPlainObject } from '../../runtime/kinds';
import { encodeForm } from './query-string';

/** Moves `body`, `json`, `form` or `formData` into `data`, and returns the Content-Type that it implies. */
function adoptBody(config: RequestConfig): string | undefined {
  const { body, json, form } = config;
  const multipart = config.formData ?? config.multipart;
  if (body !== undefined) {
    config.data = body;
  } else if (json !== undefined && typeof json !== 'boolean') {
    config.data = typeof json === 'object' && json !== null ? json : JSON.stringify(json);
    return /json/i.test(String(config.headers.getContentType())) ? undefined : JSON_TYPE;
  } else if (form != null) {
    const { formSerializer } = config;
    config.data = encodeForm(form, typeof formSerializer === 'object' ? formSerializer?.maxDepth : undefined);
    return URL_ENCODED;
  } else if (typeof multipart === 'object' && multipart !== null) {
    config.data = multipart;
    return MULTIPART;
  }
  return undefined;
}

function typeOfFormSerializer({ formSerializer, data }: RezoRequestConfig): string | undefined {
  if (typeof formSerializer !== 'string' || !isPlainObject(data) || isFormData(data)) return undefined;
  return formSerializer === 'urlencoded' ? URL_ENCODED : MULTIPART;
}

/**
 * Says our body options in axios's terms, `data` and Content-Type, before interceptors look at them.
 * A type that they imply beats the instance's default and yields to the request's own header.
 */
export function applyBodyOptions(config: RequestConfig, request: RezoRequestConfig): void {
  const implied = (config.data === undefined ? adoptBody(config) : undefined) ?? typeOfFormSerializer(config);
  const type = request.contentType ?? implied ?? config.contentType;
  if (!type) return;
  if (request.contentType || !AxiosHeaders.from(request.headers as AxiosHeaders).hasContentType()) {
    config.headers.setContentType(type, true);
  }
}
