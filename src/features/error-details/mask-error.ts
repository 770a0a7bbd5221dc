import { explainInvalidUrl } from '../../core/errors/failures';
import { isAxiosError, type RezoError } from '../../core/errors/rezo-error';
import { maskUrl, ownSecrets } from '../../core/errors/secrets';
import { safeConfig, safeRequest, snapshot } from './report';
import { bare } from '../../runtime/properties';

const MAX_CAUSE_DEPTH = 5;

/** Hides the credentials in an error and its causes, in case the caller logs it or does not catch it. */
export function maskError<Failure>(error: Failure): Failure {
  if (
    error instanceof TypeError &&
    'input' in error &&
    error.message === 'Invalid URL' &&
    !('suggestion' in error)
  )
    explainInvalidUrl(error);
  let current: unknown = error;
  for (let depth = 0; depth <= MAX_CAUSE_DEPTH && current instanceof Object; depth++) {
    if (isAxiosError(current)) maskMembers(current);
    else maskParserInput(current as Record<string, unknown>);
    current = (current as Error).cause;
  }
  return error;
}

/** The runtime's parsers quote what they could not read: a URL, or the headers of a reply. */
function maskParserInput(error: Record<string, unknown>): void {
  if (error.code === 'ERR_INVALID_URL') {
    for (const name of ['input', 'base']) if (error[name]) Reflect.set(error, name, maskUrl(error[name]));
  } else if (error.name === 'HTTPParserError' || 'rawPacket' in error) {
    for (const name of ['data', 'rawPacket'])
      if (name in error) Reflect.defineProperty(error, name, bare({ enumerable: false }));
  }
}

/**
 * Loggers such as pino skip `toJSON`: they copy an error's properties and serialise the copy. So each
 * member that holds credentials masks itself when it is serialised under its name, and only then.
 */
function maskMembers(error: RezoError): void {
  const { config, request, response } = error;
  const mask = (member: unknown, name: string, describe: () => unknown): void => {
    if (typeof member !== 'object' || !member) return;
    // Node prints an uncaught error without its custom inspector, but does not show what a getter returns.
    let held: unknown = member;
    Reflect.defineProperty(
      error,
      name,
      bare({
        get: () => held,
        set: (other) => {
          held = other;
        },
        configurable: true,
      }),
    );
    if ('toJSON' in member) return;
    const value = (key: string): unknown => (key === name ? describe() : member);
    Reflect.defineProperty(member, 'toJSON', bare({ value, writable: true, configurable: true }));
  };
  mask(config, 'config', () => safeConfig(config!));
  mask(request, 'request', () => config && safeRequest(config));
  mask(response, 'response', () => {
    const { status, statusText, headers, data } = response!;
    return snapshot({ status, statusText, headers, data }, ownSecrets(config ?? {}));
  });
}
