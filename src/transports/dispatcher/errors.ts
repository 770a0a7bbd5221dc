import { unknownEnding } from '../../net/http/resets';
import { causedBy, RezoError } from '../../core/errors/rezo-error';
import { explainOverflow } from '../../net/http/received-headers';

const HANG_UPS: unknown[] = [
  'UND_ERR_SOCKET',
  'UND_ERR_RES_CONTENT_LENGTH_MISMATCH',
  'HPE_INVALID_EOF_STATE',
];
export const TIMEOUTS: unknown[] = [
  'UND_ERR_CONNECT_TIMEOUT',
  'UND_ERR_HEADERS_TIMEOUT',
  'UND_ERR_BODY_TIMEOUT',
];
/** undici reports these as socket errors, though the server did answer. */
const UNASKED_REPLIES: Map<string, string> = new Map([
  ['bad response', 'undici refuses a 100 Continue, or any other reply, that was not asked for'],
  ['bad upgrade', 'undici refuses a change of protocol that was not asked for'],
]);
/** undici 7 loses its parser's code, and keeps only the reason. */
const PARSER_CODES: [reason: RegExp, code: string][] = [
  [/EOF state/, 'HPE_INVALID_EOF_STATE'],
  [/Expected HTTP\//, 'HPE_INVALID_CONSTANT'],
  [/version/, 'HPE_INVALID_VERSION'],
  [/status/, 'HPE_INVALID_STATUS'],
  [/chunk size/, 'HPE_INVALID_CHUNK_SIZE'],
  [/Duplicate Content-Length/, 'HPE_UNEXPECTED_CONTENT_LENGTH'],
  [/Content-Length/, 'HPE_INVALID_CONTENT_LENGTH'],
  [/header (?:token|value|field)/, 'HPE_INVALID_HEADER_TOKEN'],
];

/** Gives one of undici's errors the code that `node:http` has for the same failure. */
export function translateError(error: NodeJS.ErrnoException, answered: boolean): Error {
  const recode = (message: string, code: string): Error => causedBy(new RezoError(message, code), error);
  if (error.name === 'HTTPParserError')
    error.code ??= PARSER_CODES.find(([reason]) => reason.test(error.message))?.[1] ?? 'ERR_BAD_RESPONSE';
  const unasked = error.code === 'UND_ERR_SOCKET' && UNASKED_REPLIES.get(error.message);
  if (unasked) return recode(unasked, 'ERR_BAD_RESPONSE');
  if (error.code === 'ERR_ASSERTION' && !answered)
    return recode("undici refuses the reply's status line", 'ERR_BAD_RESPONSE');
  if (error.code === 'UND_ERR_RES_CONTENT_LENGTH_MISMATCH' && !answered)
    return recode('Parse Error: Duplicate Content-Length', 'HPE_UNEXPECTED_CONTENT_LENGTH');
  if (TIMEOUTS.includes(error.code)) return recode(error.message, 'ETIMEDOUT');
  if (!HANG_UPS.includes(error.code)) return explainOverflow(error) ?? error;
  const hangUp = new Error(answered ? 'aborted' : 'socket hang up', { cause: error });
  return Object.assign(hangUp, { code: 'ECONNRESET' });
}

/** For an incomplete body that undici reported as complete. */
export function cutShort(): Error {
  return Object.assign(new Error('The response ended before all of its body'), { code: 'ECONNRESET' });
}

export function hiddenEnding(): Error {
  return unknownEnding('This dispatcher', 'Use a newer Node, or http2: true and no dispatcher.');
}

/** Some versions pass a 101 on as an interim reply, and then wait for a final one. */
export function unaskedUpgrade(): Error {
  return Object.assign(new Error('bad upgrade'), { code: 'UND_ERR_SOCKET' });
}

/** Whether undici would not even start the request, as with an `Expect` or `Upgrade` header. */
export function isRefusal({ code }: NodeJS.ErrnoException): boolean {
  return code === 'UND_ERR_INVALID_ARG' || code === 'UND_ERR_NOT_SUPPORTED';
}
