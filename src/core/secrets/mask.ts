import { decodeEscapes } from '../../runtime/text/escapes';
import { readPart } from '../headers/multipart';
import { SeenSecrets, SHORTEST_KNOWN } from './seen-secrets';
import { maskJson, STRUCTURE } from './mask-json';
import { maskProse } from './mask-prose';
import { isSecret, looksLikeCredential, ownSecrets } from './names';

// Everything here works on text, which may be cut short or may not parse, and takes linear time. Most text has
// no secret, so each search first looks for a character that it needs.

export const MASK = '[REDACTED ****]';

/** How secrets are replaced. The defaults suit a log. */
export interface MaskStyle {
  replace?(secret: string, name: string): string;
  /** Takes the place of a secret number in JSON, which otherwise becomes a string. */
  number?: string;
  /** A known secret that matches this is masked wherever it occurs. Any other could occur by chance. */
  distinctive?: RegExp;
  /** A program will read the result, so nothing but a secret's own value may change. */
  isExact?: boolean;
  /** Whether a JSON field with a secret name holds ordinary data. `list` names the list that its object is in. */
  isOrdinary?(name: string, value: string | number, list: string): boolean;
}

/** The options of a call that say what else is secret. */
export interface SecretOptions {
  redact?: string[];
  sensitiveHeaders?: string[];
  pathParams?: object | null;
}

/** How deeply one format may lie in another, such as a URL in JSON in a form. */
const DEEPEST = 5;
const JSON_START = /^\s*(\{\s*"|\[\s*["[{])/;
/** These switch something on or off, as in `credentials: 'include'`. */
const SETTING = /^(true|false|null|undefined|none|include|omit|same-origin|=*)$/;

/** Half of a surrogate pair would make `encodeURIComponent` throw. */
const escape = (text: string): string => encodeURIComponent(text.replace(/[\ud800-\udfff]/gu, '\ufffd'));

/** Masks secrets by their names. It remembers them, and masks them too where a server quotes one. */
export class Masker {
  /** Further secret names, in lower case. */
  also: string[] = [];
  readonly style: MaskStyle & { distinctive: RegExp };
  readonly known: SeenSecrets = new SeenSecrets();
  #inPath: string[] = [];
  #depth = 0;

  constructor(style?: MaskStyle) {
    // All keys are given, so that `Object.prototype` can supply none.
    this.style = {
      replace: undefined,
      number: undefined,
      distinctive: /^(?!([a-z]{0,11}|\d+)$)/i,
      isExact: false,
      isOrdinary: undefined,
      ...style,
    };
  }

  /** Takes the further secret names, and the secret path values, from the options of a call. */
  use(options: SecretOptions): this {
    this.also = ownSecrets(options);
    this.#inPath = Object.entries(options.pathParams ?? {})
      .filter(([name, value]) => typeof value !== 'object' && this.isSecret(name, value))
      .map(([, value]) => escape(String(value)));
    return this;
  }

  isSecret(name: string, value: unknown): boolean {
    return isSecret(name, value, this.also) && !(typeof value === 'string' && SETTING.test(value));
  }

  /** Returns the replacement of a secret, and remembers the secret. */
  hide(secret: string, name: string): string {
    if (!secret) return secret;
    const { replace, distinctive } = this.style;
    const mask = replace?.(secret, name) ?? MASK;
    const plain = decodeEscapes(secret);
    if (mask === secret || plain.length < SHORTEST_KNOWN || !distinctive.test(plain)) return mask;
    this.known.add(secret, mask);
    if (!/[^\w.~-]/.test(secret)) return mask;
    const quoted = JSON.stringify(plain).slice(1, -1);
    for (const each of [plain, escape(plain), quoted, quoted.replace(/\//g, '\\/')])
      this.known.add(each, mask);
    return mask;
  }

  /** Masks only the secrets that it has seen so far. */
  quotes(text: string): string {
    return this.known.replaceIn(text);
  }

  /** A header, or any other value that has a name. */
  field(name: string, value: string): string {
    if (!this.isSecret(name, value))
      return /(url|location|referer)$|^(input|base)$/i.test(name) ? this.url(value) : this.text(value);
    const cookie = (pair: string): string =>
      pair.replace(/^([^=]*=)?(.*)/, (_, lead = '', rest) => lead + this.hide(rest, `cookie ${lead}`));
    let masked: string;
    // A cookie keeps its name and attributes, so that a jar treats it in the same way.
    if (/^(set-)?cookies?$/i.test(name))
      masked = value.replace(/^set/i.test(name) ? /^[^;]*/ : /[^;]+/g, cookie);
    else {
      const scheme = (/authorization$/i.test(name) ? /^[\w-]+ +/ : /^bearer +/i).exec(value)?.[0] ?? '';
      const credential = value.slice(scheme.length);
      const isBasic = /^basic/i.test(scheme);
      if (isBasic) this.hide(passwordIn(credential), 'password');
      masked = scheme + this.hide(credential, isBasic ? 'basic' : name);
    }
    return this.style.isExact ? masked : this.hide(value, name);
  }

  /** A whole or relative URL. */
  url(url: unknown): string {
    const anonymous = this.#logins(String(url));
    const [, origin = '', path, rest] = /^([^/?#]*\/\/[^/?#]*)?([^?#]*)([^]*)/.exec(anonymous)!;
    return origin + this.quotes(this.#path(path) + this.pairs(rest));
  }

  /** JSON, a form, a multipart body, XML or prose. */
  text(text: string, contentType: string = ''): string {
    const isForm = /urlencoded/i.test(contentType) && !/^\s*[[{<]/.test(text);
    return this.quotes(isForm ? this.pairs(text) : this.nested(text));
  }

  #logins(url: string): string {
    if (!url.includes('@')) return url;
    const mask = (_: string, lead: string, login: string): string => {
      this.hide(login.slice(login.indexOf(':') + 1), 'password');
      return `${lead + this.hide(login, 'password')}@`;
    };
    // If what follows the colon is not a port, it is a password, which may hold an unescaped / ? or #.
    return url
      .replace(/^(\w+:\/\/)([^/?#:@[]*:(?!\d*(?:[/?#]|$))[^@]*)@/, mask)
      .replace(/(\/\/|^https?:\/?|^)([^/?#]*)@/gi, mask);
  }

  #path(path: string): string {
    if (this.#inPath.length === 0 && !path.includes('=')) return path;
    return path.replace(/[^/]+/g, (segment) => {
      const secret = this.#inPath.find((each) => segment.includes(each));
      if (!secret) return this.pairs(segment);
      this.hide(secret, 'path');
      return this.hide(segment, 'path');
    });
  }

  /** Text of any format, alone or inside another. Only names mark its secrets. */
  nested(text: string): string {
    if (this.#depth === DEEPEST || !STRUCTURE.test(text)) return text;
    this.#depth++;
    const delimiter = text.includes('\r') && /^(--.+)\r\ncontent-/im.exec(text)?.[1];
    let masked: string;
    if (JSON_START.test(text)) masked = maskJson(text, this);
    else if (delimiter) masked = text.split(delimiter).map(this.#part, this).join(delimiter);
    else if (/^[\w.%[\]-]+=(\S*$|[^\n&]*&\w)/.test(text)) masked = this.pairs(text);
    else masked = maskProse(text, this);
    this.#depth--;
    return masked;
  }

  /** A query, a fragment, a form or the `;name=value` of a path. In other text, a pair is only a guess. */
  pairs(text: string, isGuess?: boolean): string {
    if (!text.includes('=')) return text;
    return text.replace(/[^&#]+/g, (part) => {
      const pieces = part.split(/(?=[?;])/);
      for (const [index, piece] of pieces.entries()) {
        const [, lead, name, value] = /^([?;]?([^=]*)=)([^]*)/.exec(piece) ?? [];
        if (!lead) continue;
        const plain = decodeEscapes(value);
        // A secret may hold an unescaped ? or ; of its own.
        const isOpen = lead[0] !== ';' && !isGuess;
        const judged = plain || (isOpen && pieces[index + 1]) || '';
        if (this.isSecret(decodeEscapes(name), judged) && (!isGuess || looksLikeCredential(plain))) {
          const rest = isOpen ? pieces.splice(index + 1).join('') : '';
          pieces[index] = lead + this.hide(value + rest, name);
        } else {
          const inner = plain === value ? value : decodeEscapes(value.replace(/\+/g, ' '));
          const masked = this.nested(inner);
          if (masked !== inner) pieces[index] = lead + (plain === value ? masked : escape(masked));
        }
      }
      return pieces.join('');
    });
  }

  /** One part of a multipart body, from one boundary to the next. */
  #part(text: string): string {
    const part = readPart(text);
    if (!part) return text;
    const { head, name, fileName, content } = part;
    // A chance match would damage a file.
    const isFile = fileName !== undefined && !JSON_START.test(content);
    const masked = this.isSecret(name, content)
      ? this.hide(content, name)
      : isFile
        ? content
        : this.nested(content);
    return head + masked + text.slice(head.length + content.length);
  }
}

/** The secret in Basic credentials: the password, or else the user name, which is then an API key. */
export function passwordIn(basic: string): string {
  try {
    return atob(basic).replace(/^[^:]*:(?=.)|:$/g, '');
  } catch {
    return '';
  }
}

/** For a URL that belongs to no call. */
export const maskUrl = (url: unknown): string => new Masker().url(url);
