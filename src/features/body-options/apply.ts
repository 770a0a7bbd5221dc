import {
  AxiosHeaders,
  badOption,
  callStateOf,
  contextOf,
  earlierStateOf,
  JSON_TYPE,
  MULTIPART,
  type RequestConfig,
  type RezoRequestConfig,
  toBytes,
  URL_ENCODED,
} from '../../core/index';
import { isBlob, isFormData, isObject, isPlainObject, isUrlSearchParams } from '../../runtime/kinds';
import { encodeUtf8 } from '../../runtime/text/decode';
import { memberOf } from '../../runtime/properties';
import { withFileParts } from './file-parts';
import { encodeForm } from './query-string';

/** The options that `data` was taken from, and whether they also gave its Content-Type. */
interface BodyState {
  values: unknown[];
  gaveType: boolean;
}

const NAMES = ['body', 'json', 'form', 'formData', 'multipart'] as const;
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
function typeOption(config: RezoRequestConfig): string | undefined {
  const contentType = config.contentType && memberOf(config, 'contentType');
  return typeof contentType === 'string' && MEDIA_TYPE.test(contentType) ? contentType : undefined;
}

function defaultType(config: RequestConfig): string | undefined {
  const type = typeOption(config);
  if (!type || config.headers.hasContentType()) return undefined;
  const { data } = config;
  return isFormData(data) || isUrlSearchParams(data) || (isBlob(data) && data.type) ? undefined : type;
}

/**
 * A config that is sent again still has the `data` and Content-Type that came from its body option. This takes
 * them back if it has been given another body. Returns whether it took the Content-Type.
 */
function takeBackBody(
  config: RequestConfig,
  request: RezoRequestConfig,
  { values, gaveType }: Partial<BodyState>,
): boolean {
  const { sentBody } = contextOf(config)!.inherited;
  if (!values || !sentBody) return false;
  const { data, headers } = config;
  const stale = NAMES.filter((name, index) => request[name] === values[index]);
  const hasNewOption = NAMES.some((name) => request[name] !== undefined && !stale.includes(name));
  if (hasNewOption && (data === sentBody.data || data === undefined)) {
    for (const name of ['data', ...stale] as const) config[name] = undefined;
  } else if (data === sentBody.data || !(isFormData(data) || isUrlSearchParams(data) || isBlob(data))) {
    // Fields and text are sent in the format that the option chose.
    return false;
  }
  return gaveType === true && headers.getContentType() === sentBody.type && headers.delete('content-type');
}

/**
 * Turns the body options into axios's `data` and Content-Type, before the interceptors see the config.
 * An implied type overrides the instance's default, but not the request's own header.
 */
export function applyBodyOptions(config: RequestConfig, request: RezoRequestConfig): void {
  const earlier = earlierStateOf<BodyState>(config, 'bodyOptions');
  const tookType = earlier && takeBackBody(config, request, earlier);
  const lacksData = config.data === undefined;
  const implied = (lacksData ? moveToData(config) : undefined) ?? typeOfFormSerializer(config);
  if (implied === MULTIPART) config.env = withFileParts(config.env);
  const type = typeOption(request) ?? implied ?? defaultType(config);
  const setsType = type && (tookType || !AxiosHeaders.from(request.headers as AxiosHeaders).hasContentType());
  if (setsType) config.headers.setContentType(type, true);
  if (earlier?.values || (lacksData && config.data !== undefined)) {
    const gaveType = Boolean(setsType ? type === implied : earlier?.gaveType);
    Object.assign(callStateOf(config, 'bodyOptions'), {
      values: NAMES.map((name) => config[name]),
      gaveType,
    });
  }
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
