import { hasSockets } from '../../runtime/host/sockets';
import { isArrayBuffer, isBlob, isFormData, isUrlSearchParams, kindOf, listOf } from '../../runtime/kinds';
import { isStream, typeOfBlob } from '../body/body';
import { type Settings, settingsOf } from '../call/context';
import { RezoError } from '../errors/rezo-error';
import { formToJSON, toFormData, toUrlEncoded } from '../forms/convert';
import { AxiosHeaders } from '../headers/axios-headers';
import type { RequestConfig } from '../types/config';
import type { AxiosResponse } from '../types/response';

export const JSON_TYPE = 'application/json';
export const URL_ENCODED = 'application/x-www-form-urlencoded';
export const MULTIPART = 'multipart/form-data';

type Transform = (this: RequestConfig, data: unknown, headers: never, status?: number) => unknown;
/** While a response is being transformed, transforms find it on `this`. */
type Transforming = RequestConfig & { response?: AxiosResponse };

export function jsonOf(config: RequestConfig | undefined): NonNullable<Settings['json']> {
  return (config && settingsOf(config).json) || JSON;
}

/** Text that is already JSON is not quoted again, so a config can be sent twice. */
function toJson(data: unknown, config: RequestConfig | undefined): string | undefined {
  if (typeof data !== 'string') return jsonOf(config).stringify(data);
  try {
    JSON.parse(data);
    return data.trim();
  } catch {
    return JSON.stringify(data);
  }
}

/** The default `transformRequest`. Programs call it from their own, sometimes without `this`. */
export function serializeBody(
  this: RequestConfig | undefined,
  data: unknown,
  headers: AxiosHeaders,
): unknown {
  if (data === undefined) return data;
  const contentType = String(headers.getContentType() || '');
  const wantsJson = contentType.includes(JSON_TYPE);
  if (typeof data !== 'object' || data === null) return wantsJson ? toJson(data, this) : data;

  const tag = kindOf(data);
  const form = tag === 'HTMLFormElement' ? new FormData(data as HTMLFormElement) : data;
  if (isFormData(form)) return wantsJson ? JSON.stringify(formToJSON(form as FormData)) : form;
  if (ArrayBuffer.isView(data) || isArrayBuffer(data) || isBlob(data) || isStream(data)) return data;
  if (isUrlSearchParams(data)) {
    headers.setContentType(`${URL_ENCODED};charset=utf-8`, false);
    return String(data);
  }
  const options = typeof this?.formSerializer === 'object' ? this.formSerializer : undefined;
  if (contentType.includes(URL_ENCODED)) return toUrlEncoded(data, options);
  if (contentType.includes(MULTIPART) || tag === 'FileList') {
    const Form = this?.env?.FormData;
    return toFormData(
      tag === 'FileList' ? { 'files[]': data } : data,
      Form && (new Form() as FormData),
      options,
    );
  }
  headers.setContentType(JSON_TYPE, false);
  return toJson(data, this);
}

/** The default `transformResponse`. */
export function parseJson(this: Transforming | undefined, data: unknown, headers?: AxiosHeaders): unknown {
  if (typeof data !== 'string' || data === '') return data;
  const type: string | undefined = this?.responseType;
  const flags = this?.transitional ?? { forcedJSONParsing: true, silentJSONParsing: true };
  const wanted = type === 'json' || (this && settingsOf(this).isJson?.(headers));
  if (!wanted && (type || !flags.forcedJSONParsing)) return data;
  const strict = type === 'json' && !flags.silentJSONParsing;
  // A failed parse costs more than a whole request, and the first character rules out most text that is not JSON.
  if (!strict && !/^\s*[-{["\dtfn]/.test(data)) return data;
  try {
    return jsonOf(this).parse(data, this?.parseReviver);
  } catch (error) {
    if (!strict) return data;
    if ((error as Error).name !== 'SyntaxError') throw error;
    throw RezoError.from(error, 'ERR_BAD_RESPONSE', this, undefined, this?.response);
  }
}

function runTransforms(
  transforms: unknown,
  config: RequestConfig,
  message: { data?: unknown; headers: unknown },
  status?: number,
): void {
  const headers = (message.headers = AxiosHeaders.from(message.headers as AxiosHeaders));
  if (!transforms) return;
  for (const transform of listOf(transforms) as Transform[]) {
    message.data = transform.call(config, message.data, headers as never, status);
    // Assigning `headers['content-type']` can leave a header under two spellings.
    if (transform !== serializeBody && transform !== parseJson) headers.normalize();
  }
}

export function transformRequest(config: RequestConfig): void {
  runTransforms(config.transformRequest, config, config);
  const { method, data } = config;
  if (method === 'post' || method === 'put' || method === 'patch')
    config.headers.setContentType(isBlob(data) ? typeOfBlob(data) : URL_ENCODED, false);
}

export function transformResponse(config: Transforming, response: AxiosResponse): void {
  // Deleting a key makes an object slow, and the default transform needs this one only when it is strict.
  const isRead =
    !hasSockets || config.responseType || listOf(config.transformResponse).some((each) => each !== parseJson);
  if (isRead) config.response = response;
  try {
    runTransforms(config.transformResponse, config, response, response.status);
  } finally {
    if (isRead) delete config.response;
  }
}

/**
 * Layers run before `transformResponse`, yet their callbacks expect parsed JSON. The default transform
 * leaves objects alone, so it may run early; a program's own transforms still run once per call.
 */
export function parseEarly(response: AxiosResponse): void {
  const headers = (response.headers = AxiosHeaders.from(response.headers as AxiosHeaders));
  if (listOf(response.config?.transformResponse)[0] !== parseJson) return;
  try {
    const parsed = parseJson.call(response.config, response.data, headers);
    if (typeof parsed === 'object') response.data = parsed;
  } catch {
    // Strict parsing fails again in `transformResponse`, which reports it.
  }
}
