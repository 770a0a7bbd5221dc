import {
  type AxiosHeaders,
  type AxiosRequestTransformer,
  isStream,
  JSON_TYPE,
  type RequestConfig,
  type Shorthand,
  URL_ENCODED,
} from '../../core/index';
import { isFormData, isTextOrBytes, listOf } from '../../runtime/kinds';

const FORM_PAIRS = /^[^\s=&]+=\S*$/;

function typeOfText(text: string): string {
  try {
    JSON.parse(text);
    return JSON_TYPE;
  } catch {
    return FORM_PAIRS.test(text) ? URL_ENCODED : 'text/plain';
  }
}

/**
 * A request transform that gives a body without a Content-Type the one that its content shows. It runs last,
 * because the default transform would trim text that is labelled JSON, and so break a signature over it.
 */
export function labelBody(this: RequestConfig, data: unknown, headers: AxiosHeaders): unknown {
  if (!data || headers.getContentType() !== undefined || isFormData(data)) return data;
  if (typeof data === 'string') {
    const type = typeOfText(data);
    headers.setContentType(type === 'text/plain' && !this.encoding ? `${type};charset=utf-8` : type);
  } else if (isTextOrBytes(data) || isStream(data)) headers.setContentType('application/octet-stream');
  return data;
}

/** The transforms of a config, followed by `labelBody`. */
export function withBodyLabel({
  transformRequest,
}: Pick<RequestConfig, 'transformRequest'>): AxiosRequestTransformer[] {
  return [...new Set(listOf(transformRequest ?? [])).add(labelBody)];
}

function unlabelIfEmpty(data: unknown, headers: AxiosHeaders): unknown {
  if (data === undefined) headers.setContentType(false, true);
  return data;
}

/**
 * Servers refuse an empty body that is labelled JSON or multipart, so a call with no data gets no Content-Type
 * unless it names one. The type is taken off last, because an option or an interceptor may still give a body.
 */
export function labelledIfSent(shorthand: Shorthand): Shorthand {
  return (config, client, data) => {
    const labelled = shorthand(config, client, data);
    if (data !== undefined || labelled === config) return labelled;
    const transforms = labelled.transformRequest ?? client.defaults.transformRequest ?? [];
    return { ...labelled, transformRequest: [transforms, unlabelIfEmpty].flat() };
  };
}
