import { MASK } from './rezo-error';

const SECRET_NAME =
  /auth(?!or$)|cookie(?!name|file)|token|secret|pass(w|phrase|$)|pwd|credential|session(?!id$)|sig(nature)?$|(api|access|private|subscription)[-_]?key|^(key|pfx)$|bearer|jwt/i;

/** Whether a header, parameter or option of this name usually holds a credential, or is listed in `also`. */
export function isSecretName(name: string, also: string[] = []): boolean {
  return SECRET_NAME.test(name) || also.includes(name.toLowerCase());
}

/** Masks the values of secret-looking `name=value` pairs, also in a URL that is another pair's value. */
export function maskPairs(text: string, also?: string[]): string {
  return text.replace(/[^&#]+/g, (part) => {
    for (const { 0: lead, 1: name, index } of part.matchAll(/(?:^|\?)([^?=]*)=/g)) {
      // A nested field is spelt `user[pin]` or `user.pin`, and may be escaped.
      const names = [name, ...name.split(/[[\].]|%5[bd]/i)];
      if (names.some((each) => isSecretName(each, also))) return part.slice(0, index + lead.length) + MASK;
    }
    return part;
  });
}

/** Masks the values of secret-looking keys in JSON, which may have been cut short. */
export function maskJson(text: string, also?: string[]): string {
  const flat = text.replace(/"([^"\\]*)"\s*:\s*(?:"(?:[^"\\]|\\.)*"?|-?\d[\d.]*)/g, (pair, name: string) =>
    isSecretName(name, also) ? `"${name}":"${MASK}"` : pair,
  );
  // The end of a nested value is hard to find, so all the text after its key is masked.
  for (const { 0: lead, 1: name, index } of flat.matchAll(/"([^"\\]*)(?:"\s*:\s*(?=[[{])|\\+"\s*:)/g)) {
    if (isSecretName(name, also)) return flat.slice(0, index + lead.length) + MASK;
  }
  return flat;
}

/** Works on text, because the URLs that end up in errors often do not parse. */
export function maskUrl(url: unknown, also?: string[]): string {
  const anonymous = String(url)
    // If what follows the colon is not a port, it is a password, which may hold an unescaped / ? or #.
    .replace(/^(\w+:\/\/)[^/?#:@[]*:(?!\d*(?:[/?#]|$))[^@]*@/, `$1${MASK}@`)
    .replace(/(^|\/\/)[^/?#]*@/g, `$1${MASK}@`);
  return maskPairs(anonymous, also);
}

/** Masks the whole value of a secret header, and the credentials in one that holds a URL. */
export function maskHeader(name: string, value: string, secrets: string[]): string {
  if (isSecretName(name, secrets)) return MASK;
  return /location$|^referer$|^link$|^refresh$/i.test(name) ? maskUrl(value, secrets) : value;
}

/** Masks the URLs in a message or a stack. */
export function maskProse(text: string, also?: string[]): string {
  // A mask that is already there has a space in it, and does not end a word.
  return text.replace(/[^\s"]+(?: \*{4}][^\s"]*)*/g, (word) =>
    /:\/\/|\?/.test(word) ? maskUrl(word, also) : word,
  );
}

/** The names, in lower case, that a config asks to have masked beyond the usual ones. */
export function ownSecrets(config: { redact?: string[]; sensitiveHeaders?: string[] }): string[] {
  return [config.redact ?? [], config.sensitiveHeaders ?? []]
    .flat()
    .map((name) => String(name).toLowerCase());
}
