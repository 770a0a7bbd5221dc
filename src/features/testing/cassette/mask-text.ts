import type { Secrets } from './secrets';

// Unlike the masks in errors, these change nothing but the secret, because a program reads the result.

const JSON_TOKEN = /("[^"\\\n]*(?:\\.[^"\\\n]*)*"?)(\s*:)?|-?\d[\d.eE+-]*|[[\]{}]/g;

export const looksLikeJson = (text: string): boolean => /^\s*(\{\s*"|\[\s*["[{])/.test(text);

/** A query, a fragment or a form. A value may itself be an escaped URL, or JSON. */
export function maskForm(text: string, secrets: Secrets): string {
  return text.replace(/(?<=^|[?&#])([^?&#=]+)=([^&#]*)/g, (pair, name: string, value: string) => {
    if (secrets.isSecret(name, value)) return `${name}=${secrets.hide(value)}`;
    if (!/[?"@]|%(3f|22|40)/i.test(value)) return pair;
    const plain = new URLSearchParams(`v=${value}`).get('v')!;
    const masked = maskText(plain, secrets);
    return masked === plain ? pair : `${name}=${encodeURIComponent(masked)}`;
  });
}

export function maskAddress(url: string, secrets: Secrets): string {
  return url
    .replace(/(?<=\/\/)[^/?#]+(?=@)/, (user) => secrets.hide(user))
    .replace(/[?#][^]*/, (rest) => maskForm(rest, secrets));
}

function stringIn(token: string): string {
  try {
    return JSON.parse(token);
  } catch {
    // The body was cut short.
    return token.slice(1);
  }
}

/** In JSON, a short `key` names a thing, as in `{"key":"APP-1"}`. An API key is longer. */
function isIdentifier(name: string, token: string, { also }: Secrets): boolean {
  return name === 'key' && /^("[^]{0,15}"|\d{1,15})$/.test(token) && !also.includes(name);
}

/** Works on tokens, so that spacing and large numbers stay as they are, and JSON lines work too. */
export function maskJsonText(text: string, secrets: Secrets): string {
  /** For each open object or list: the name that it stands under. */
  const open: { name: string; isSecret: boolean }[] = [];
  let name = '';
  return text.replace(JSON_TOKEN, (token, quoted?: string, colon?: string) => {
    if (colon) name = stringIn(quoted!);
    else if (token === '}' || token === ']') name = open.pop()?.name ?? '';
    else {
      const isNamed = !isIdentifier(name, token, secrets) && secrets.isSecret(name, quoted ? '' : token);
      const isSecret = isNamed || Boolean(open.at(-1)?.isSecret);
      if (token === '{' || token === '[') open.push({ name, isSecret });
      else if (!quoted) return isNamed ? '0' : token;
      else {
        const value = stringIn(token);
        const masked = isSecret ? secrets.hide(value, isNamed) : maskText(value, secrets);
        if (masked !== value) return JSON.stringify(masked);
      }
    }
    return token;
  });
}

/** JSON, or else text in which there may be URLs. */
export function maskText(text: string, secrets: Secrets): string {
  if (looksLikeJson(text)) return maskJsonText(text, secrets);
  return text.replace(/[^\s"'<>`\\]+/g, (word) =>
    /:\/\/|^[\w./-]*[?#][^=]+=/.test(word) ? maskAddress(word, secrets) : word,
  );
}
