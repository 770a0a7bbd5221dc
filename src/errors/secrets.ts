export const MASK = '[REDACTED ****]';

const SECRET_NAME =
  /auth(?!or$)|cookie(?!name|file)|token|secret|pass(w|phrase|$)|pwd|credential|session(?!id$)|sig(nature)?$|(api|access|private|subscription)[-_]?key|^key$|bearer|jwt/i;

/** Whether a header, parameter or option of this name usually holds a credential, or is listed in `also`. */
export function isSecretName(name: string, also: string[] = []): boolean {
  return SECRET_NAME.test(name) || also.includes(name.toLowerCase());
}

/** Masks the values of secret-looking `name=value` pairs. */
export function maskPairs(text: string, also?: string[]): string {
  return text.replace(/(^|[?&#])([^?&#=]*)=[^&#]*/g, (pair, lead: string, name: string) =>
    isSecretName(name, also) ? `${lead}${name}=${MASK}` : pair,
  );
}

/** Works on text, because the URLs that end up in errors often do not parse. */
export function maskUrl(url: unknown, also?: string[]): string {
  return maskPairs(String(url).replace(/^([^/?#@]*\/\/)?[^/?#]*@/, `$1${MASK}@`), also);
}

/** The names, in lower case, that a config asks to have masked beyond the usual ones. */
export function ownSecrets(config: { redact?: string[]; sensitiveHeaders?: string[] }): string[] {
  return [config.redact ?? [], config.sensitiveHeaders ?? []]
    .flat()
    .map((name) => String(name).toLowerCase());
}
