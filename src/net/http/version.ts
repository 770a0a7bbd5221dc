import type { HopRequest } from '../../core/adapter/transport';
import { settingsOf } from '../../core/call/context';
import { suggest } from '../../core/errors/failures';
import { RezoError } from '../../core/errors/rezo-error';
import type { RequestConfig } from '../../core/types/config';

/** `offered` is HTTP/2 where the TLS handshake offers it, and HTTP/1.1 elsewhere. */
export type HttpVersion = 1 | 2 | 'offered';

/** `httpVersion` outranks the settings, which outrank what the adapter usually speaks. */
export function versionOf({ config, parsedUrl: url }: HopRequest, usual: 1 | 2 = 1): HttpVersion {
  if (config.httpVersion !== undefined) return parseVersion(config);
  const { offersHttp2 } = settingsOf(config);
  if (offersHttp2 == null) return usual;
  return offersHttp2 && url.protocol === 'https:' ? 'offered' : 1;
}

function parseVersion(config: RequestConfig): 1 | 2 {
  const given: unknown = config.httpVersion;
  const refuse = (message: string): Error => new RezoError(message, 'ERR_BAD_OPTION_VALUE', config);
  let version: number;
  try {
    version = +(given as number);
  } catch {
    throw refuse('Invalid protocol version: value is not a number');
  }
  if (version === 1 || version === 2) return version;
  if (Number.isNaN(version)) throw refuse(`Invalid protocol version: '${given}' is not a number`);
  throw refuse(`Unsupported protocol version '${version}'`);
}

export function http2NotOffered({ parsedUrl, config }: HopRequest): RezoError {
  const error = new RezoError(`${parsedUrl.origin} does not offer HTTP/2`, 'ERR_NOT_SUPPORT', config);
  return suggest(error, 'Set http2: true in place of httpVersion: 2, to fall back to HTTP/1.1.');
}
