import { suggest } from '../../core/errors/failures';
import { causedBy, RezoError } from '../../core/errors/rezo-error';
import { loadHttp } from '../../runtime/builtins';

/** The bytes in `HTTP/1.1 100` and a blank line. */
const SHORTEST_INTERIM_REPLY = 16;
const RAISE = 'Start Node with a larger --max-http-header-size.';

const interimCounts = new WeakMap<object, number>();

/** Counts a 1xx reply to `request`, and gives an error once there are more than would fit in one header block. */
export function countInterimReply(request: object): Error | undefined {
  const count = (interimCounts.get(request) ?? 0) + 1;
  interimCounts.set(request, count);
  const limit = Math.floor(loadHttp().maxHeaderSize / SHORTEST_INTERIM_REPLY);
  if (count <= limit) return undefined;
  const message = `The server sent more than ${limit} interim (1xx) replies`;
  return suggest(new RezoError(message, 'ERR_BAD_RESPONSE'), RAISE);
}

/** Neither Node's parser nor undici's says what the limit on headers is. Other errors give nothing. */
export function explainOverflow(error: unknown): Error | undefined {
  const code = (error as NodeJS.ErrnoException | undefined)?.code;
  if (code !== 'HPE_HEADER_OVERFLOW' && code !== 'UND_ERR_HEADERS_OVERFLOW') return undefined;
  const message = `Parse Error: Header overflow: the limit is ${loadHttp().maxHeaderSize} bytes`;
  return suggest(causedBy(new RezoError(message, 'HPE_HEADER_OVERFLOW'), error), RAISE);
}
