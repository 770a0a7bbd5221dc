import { bare } from '../../runtime/properties';
import { MASK, type Masker, maskUrl } from '../secrets/mask';
import { maskerOf, maskObject } from '../secrets/mask-object';
import { explainInvalidUrl } from './failures';
import { lastHopOf } from './links';
import { maskMembers } from './report';
import { isAxiosError } from './rezo-error';

const MAX_CAUSE_DEPTH = 5;

/** Hides the credentials in an error and its causes, in case the caller logs it or does not catch it. */
export function maskError<Failure>(error: Failure): Failure {
  const isInvalidUrl = error instanceof TypeError && Reflect.get(error, 'code') === 'ERR_INVALID_URL';
  if (isInvalidUrl && 'input' in error && !('suggestion' in error)) explainInvalidUrl(error);
  let masker: Masker | undefined;
  let current = error as Error | undefined;
  for (let depth = 0; depth <= MAX_CAUSE_DEPTH && current instanceof Object; depth++) {
    if (isAxiosError(current)) {
      maskMembers(current);
      // The message of a refused status has only that status.
      if (current.cause || !current.response)
        masker ??= maskerOf(current.config ?? undefined, lastHopOf(current));
    }
    for (const name of Reflect.get(current, 'code') === 'ERR_INVALID_URL' ? ['input', 'base'] : [])
      if (Reflect.get(current, name)) Reflect.set(current, name, maskUrl(Reflect.get(current, name)));
    // An error that the program threw is masked only if it is the cause of one of ours.
    if (masker) maskTexts(current, masker);
    current = current.cause as Error | undefined;
  }
  return error;
}

/** Loggers and Node read these straight from an error, so nothing can mask them later. */
function maskTexts(error: Error, masker: Masker): void {
  const { message } = error;
  const masked = typeof message === 'string' ? masker.text(message) : message;
  if (masked !== message) {
    // V8 writes the stack when it is first read, so it is left unread otherwise.
    const { stack } = error;
    Reflect.set(error, 'message', masked);
    Reflect.set(error, 'stack', stack?.split(message).join(masked));
  }
  if (isAxiosError(error)) return;
  // The runtime's parser quotes the reply that it could not read.
  const isOfParser = error.name === 'HTTPParserError' || 'rawPacket' in error;
  // `Object.entries` would make V8 write the stack.
  for (const name of Object.keys(error)) {
    const copy = JSON.stringify(maskObject({ [name]: Reflect.get(error, name) }, masker));
    // Another client's error holds its request and response, which only appear in the copy as names.
    if (copy.includes(MASK) || /"\[[A-Z]\w*]"/.test(copy) || (isOfParser && /^(data|rawPacket)$/.test(name)))
      Reflect.defineProperty(error, name, bare({ enumerable: false }));
  }
}
