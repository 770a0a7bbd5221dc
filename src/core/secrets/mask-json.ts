import type { Masker } from './mask';
import { isPartOfSecret } from './names';

/** It has no groups, which would make `replace` much slower. */
const JSON_TOKEN = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|-?\d[\d.eE+-]*|[[\]{}]/g;
const COLON = /\s*:/y;
/** Text without any of these gives no value a name. */
export const STRUCTURE: RegExp = /[=:"<]|bearer /i;

function isColonNext(text: string, at: number): boolean {
  if (text[at] === ':' || text[at] === ',') return text[at] === ':';
  COLON.lastIndex = at;
  return COLON.test(text);
}

function stringIn(token: string): string {
  // The text may have been cut short.
  if (token.length === 1 || !token.endsWith('"')) return token.slice(1);
  if (!/[^ -[\]-\uffff]/.test(token)) return token.slice(1, -1);
  try {
    return JSON.parse(token);
  } catch {
    return token.slice(1);
  }
}

const isListedIn = (names: string[], name: string | undefined): boolean =>
  names.includes(name?.toLowerCase() as string);

/** Works on tokens, so that spacing and large numbers stay as they are, and JSON lines work too. */
export function maskJson(text: string, masker: Masker): string {
  /** The open objects and lists. `owner` is the secret name that one stands under, however deep. */
  const open: { name: string; owner?: string; isList: boolean; isErrors?: boolean; label?: string }[] = [];
  let key = '';
  return text.replace(JSON_TOKEN, (token, at: number) => {
    const quoted = token[0] === '"';
    const isKey = quoted && isColonNext(text, at + token.length);
    const parent = open[open.length - 1];
    const given = parent?.isList ? parent.name : key;
    key = isKey ? stringIn(token) : '';
    if (isKey) return token;
    // Some lists give each field as `{ name, value }`.
    const name = parent?.label && /^value$/i.test(given) ? parent.label : given;
    if (token === '}' || token === ']') open.pop();
    else if (token === '{' || token === '[') {
      const owner = parent?.owner ?? (masker.isSecret(name, {}) ? name : undefined);
      open.push({ name, owner, isList: token === '[', isErrors: parent?.isErrors || /error/i.test(name) });
    } else {
      const value = quoted ? stringIn(token) : token;
      if (parent && /^(name|key)$/i.test(name)) parent.label = value;
      const isListed =
        masker.also.length > 0 && [name, parent?.owner].some((each) => isListedIn(masker.also, each));
      const isSecret = masker.isSecret(name, value);
      if (!isSecret && !isListed && !(quoted && (parent?.owner || STRUCTURE.test(value)))) return token;
      const list = open[open.length - 2]?.isList ? parent.name : '';
      // A short number is a count, and a phrase among errors says what is wrong with the field.
      const isData =
        (quoted
          ? parent?.isErrors && / [a-z]{2,}\b/.test(value)
          : !/^\d{4,}$/.test(value) && !/cv[cv]/i.test(name)) ||
        (!parent?.owner && masker.style.isOrdinary?.(name, quoted ? value : Number(value), list));
      const isPart = quoted && parent?.owner && isPartOfSecret(parent.owner, given, value);
      if (!quoted && !isListed && isData) return token;
      if (!quoted) return masker.style.number ?? JSON.stringify(masker.hide(value, name));
      let masked: string;
      if (!isData && isSecret) masked = masker.field(name, value);
      else masked = isListed || (isPart && !isData) ? masker.hide(value, name) : masker.nested(value);
      if (masked !== value) return JSON.stringify(masked);
    }
    return token;
  });
}
