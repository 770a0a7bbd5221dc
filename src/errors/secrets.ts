export const MASK = '[REDACTED ****]';

const SECRET_NAME =
  /auth(?!or$)|cookie(?!name|file)|token|secret|pass(w|phrase|$)|pwd|credential|session(?!id$)|sig(nature)?$|(api|access|private|subscription)[-_]?key|^key$|bearer|jwt/i;

/** Whether a header, parameter or option of this name usually holds a credential. */
export function isSecretName(name: string): boolean {
  return SECRET_NAME.test(name);
}

/** Masks the values of secret-looking `name=value` pairs. */
export function maskPairs(text: string): string {
  return text.replace(/(^|[?&#])([^?&#=]*)=[^&#]*/g, (pair, lead: string, name: string) =>
    isSecretName(name) ? `${lead}${name}=${MASK}` : pair,
  );
}

/** Works on text, because the URLs that end up in errors often do not parse. */
export function maskUrl(url: unknown): string {
  return maskPairs(String(url).replace(/^([^/?#@]*\/\/)?[^/?#]*@/, `$1${MASK}@`));
}
