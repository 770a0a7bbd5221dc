import { MASK } from '../../core/errors/rezo-error';
import { isSecretName, maskProse, maskUrl, ownSecrets } from '../../core/errors/secrets';
import type { RequestConfig } from '../../core/types/config';

/** The conventions ask for this word. */
const REDACTED = 'REDACTED';

/** Replaces each path segment, in any URL of `text`, that holds a `pathParams` value with a secret name. */
function redactSegments(text: string, config: RequestConfig): string {
  const also = ownSecrets(config);
  const secrets = Object.entries(config.pathParams ?? {})
    .filter(([name, value]) => isSecretName(name, also) && /^(string|number|bigint)$/.test(typeof value))
    .map(([, value]) => String(value))
    // An empty value, or one with half of a surrogate pair, was never put in a URL.
    .filter((value) => value !== '' && !/[\ud800-\udfff]/u.test(value))
    .map(encodeURIComponent);
  if (secrets.length === 0) return text;
  const redact = (segment: string): string =>
    secrets.some((secret) => segment.includes(secret)) ? REDACTED : segment;
  return text.replace(
    /(:\/\/[^/\s]*)([^?#\s]*)/g,
    (_, origin: string, path: string) => origin + path.replace(/[^/]+/g, redact),
  );
}

export function redactUrl(url: string, config: RequestConfig): string {
  return redactSegments(maskUrl(url, ownSecrets(config)).split(MASK).join(REDACTED), config);
}

export function redactMessage(message: string, config: RequestConfig): string {
  return redactSegments(maskProse(message, ownSecrets(config)).split(MASK).join(REDACTED), config);
}
