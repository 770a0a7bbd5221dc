import { parseParameters } from './syntax';

export interface ContentType {
  /** The media type in lower case, without parameters; empty when there is none. */
  type: string;
  /** In lower case. */
  charset?: string;
}

export function parseContentType(value: unknown): ContentType {
  const text = Array.isArray(value) ? value.join(', ') : typeof value === 'string' ? value : '';
  // A comma ends the type too: fetch joins repeated headers with one.
  const end = text.search(/[;,]/);
  const type = (end < 0 ? text : text.slice(0, end)).trim().toLowerCase();
  const charset = end < 0 ? undefined : parseParameters(text.slice(end)).charset;
  return charset ? { type, charset: charset.toLowerCase() } : { type };
}
