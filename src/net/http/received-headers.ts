import type { HopResponse } from '../../core/adapter/transport';
import { suggest } from '../../core/errors/failures';
import { causedBy, RezoError } from '../../core/errors/rezo-error';
import { SINGLE_VALUED } from '../../core/headers/syntax';
import { loadHttp } from '../../runtime/builtins';

type Headers = HopResponse['headers'];
/** Mocks and interceptors give text and lists where the parser gives bytes. */
export type RawValue = Buffer | string | (Buffer | string)[];

/** The bytes in `HTTP/1.1 100` and a blank line. */
const SHORTEST_INTERIM_REPLY = 16;
const RAISE = 'Start Node with a larger --max-http-header-size.';

const interimCounts = new WeakMap<object, number>();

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

/** Counts a 1xx reply to `request`, and gives an error once there are more than would fit in one header block. */
export function countInterimReply(request: object): Error | undefined {
  const count = (interimCounts.get(request) ?? 0) + 1;
  interimCounts.set(request, count);
  const limit = Math.floor(loadHttp().maxHeaderSize / SHORTEST_INTERIM_REPLY);
  if (count <= limit) return undefined;
  const message = `The server sent more than ${limit} interim (1xx) replies`;
  return suggest(new RezoError(message, 'ERR_BAD_RESPONSE'), RAISE);
}

/** Adds the size limit to a header overflow error, which lacks it. Returns `undefined` for other errors. */
export function explainOverflow(error: unknown): Error | undefined {
  const code = (error as NodeJS.ErrnoException | undefined)?.code;
  if (code !== 'HPE_HEADER_OVERFLOW' && code !== 'UND_ERR_HEADERS_OVERFLOW') return undefined;
  const message = `Parse Error: Header overflow: the limit is ${loadHttp().maxHeaderSize} bytes`;
  return suggest(causedBy(new RezoError(message, 'HPE_HEADER_OVERFLOW'), error), RAISE);
}
