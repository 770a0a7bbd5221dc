import { isStream } from '../../core/body/body';
import { JSON_TYPE, URL_ENCODED } from '../../core/config/transforms';
import type { AxiosHeaders } from '../../core/headers/axios-headers';
import type { AxiosRequestTransformer } from '../../core/types/bodies';
import type { RequestConfig } from '../../core/types/config';
import { isFormData, isTextOrBytes } from '../../runtime/kinds';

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
export function withBodyLabel({ transformRequest }: RequestConfig): AxiosRequestTransformer[] {
  return [...new Set([transformRequest ?? [], labelBody].flat())];
}
