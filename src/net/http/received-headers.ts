import type { HopResponse } from '../../core/adapter/transport';
import { SINGLE_VALUED } from '../../core/headers/syntax';

type Headers = HopResponse['headers'];
/** Mocks and interceptors give text and lists where the parser gives bytes. */
export type RawValue = Buffer | string | (Buffer | string)[];

/** Adds a field, whose name is in lower case, as `node:http` would. */
export function addHeader(headers: Headers, name: string, raw: RawValue): void {
  if (Array.isArray(raw)) {
    for (const each of raw) addHeader(headers, name, each);
    return;
  }
  const value = withoutPadding(typeof raw === 'string' ? raw : raw.toString('latin1'));
  const earlier = headers[name];
  if (name === 'set-cookie') {
    if (Array.isArray(earlier)) earlier.push(value);
    else headers[name] = [value];
  } else if (typeof earlier !== 'string') headers[name] = value;
  else if (name !== 'server' && !SINGLE_VALUED.test(name))
    headers[name] = earlier + (name === 'cookie' ? '; ' : ', ') + value;
}

/** Not `trimEnd`, which would take the byte 0xA0 off the end of a UTF-8 character. */
function withoutPadding(value: string): string {
  let end = value.length;
  while (end > 0 && value.charCodeAt(end - 1) <= 32) end--;
  return end === value.length ? value : value.slice(0, end);
}
