import { decodeEscapes } from '../../runtime/text/escapes';
import { readPart } from '../headers/multipart';
import { isPartOfSecret, isSecret, looksLikeCredential, ownSecrets } from './names';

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

const SHORTEST_KNOWN = 6;
/** How deeply one format may lie in another, such as a URL in JSON in a form. */
const DEEPEST = 5;
const JSON_START = /^\s*(\{\s*"|\[\s*["[{])/;
/** It has no groups, which would make `replace` much slower. */
const JSON_TOKEN = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|-?\d[\d.eE+-]*|[[\]{}]/g;
const COLON = /\s*:/y;
/** Text without any of these gives no value a name. */
const STRUCTURE = /[=:"<]|bearer /i;
/** A start tag, and the text after it. */
const ELEMENT = /(<([\w:.-]+)(?:\s[^<>]*)?>)((?:\s*<value>)?(?:\s*<!\[CDATA\[)?\s*)([^<]*)/gi;
/** These switch something on or off, as in `credentials: 'include'`. */
const SETTING = /^(true|false|null|undefined|none|include|omit|same-origin|=*)$/;

/** Half of a surrogate pair would make `encodeURIComponent` throw. */
const escape = (text: string): string => encodeURIComponent(text.replace(/[\ud800-\udfff]/gu, '\ufffd'));

const pairAt = (text: string, at: number): number => (text.charCodeAt(at) << 8) ^ text.charCodeAt(at + 1);

function isColonNext(text: string, at: number): boolean {
  COLON.lastIndex = at;
  return COLON.test(text);
}

function stringIn(token: string): string {
  if (token.length > 1 && token.endsWith('"') && !/[^ -[\]-\uffff]/.test(token)) return token.slice(1, -1);
  try {
    return JSON.parse(token);
  } catch {
    // The text was cut short.
    return token.slice(1);
  }
}

/** Masks secrets by their names. It remembers them, and masks them too where a server quotes one. */
export class Masker {
  /** Further secret names, in lower case. */
  also: string[] = [];
  readonly #style: MaskStyle & { distinctive: RegExp };
  /** Each spelling of a secret, with its replacement. */
  readonly known: Map<string, string> = new Map();
  /** The lengths of the known secrets that end alike, longest first. Many tokens begin alike. */
  readonly #lengths = new Map<string, number[]>();
  /** How they begin, which rules out most places before a long text is compared. */
  readonly #starts = new Set<string>();
  /** The pairs of characters in their ends. No secret ends just after any other pair. */
  readonly #endPairs = new Set<number>();
  #inPath: string[] = [];
  #depth = 0;

  constructor(style?: MaskStyle) {
    // All keys are given, so that `Object.prototype` can supply none.
    this.#style = {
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
    const { replace, distinctive } = this.#style;
    const mask = replace?.(secret, name) ?? MASK;
    const plain = decodeEscapes(secret);
    if (mask === secret || plain.length < SHORTEST_KNOWN || !distinctive.test(plain)) return mask;
    this.#remember(secret, mask);
    if (!/[^\w.~-]/.test(secret)) return mask;
    const quoted = JSON.stringify(plain).slice(1, -1);
    for (const each of [plain, escape(plain), quoted, quoted.replace(/\//g, '\\/')])
      this.#remember(each, mask);
    return mask;
  }

  #remember(spelling: string, mask: string): void {
    const isKnown = this.known.has(spelling);
    this.known.set(spelling, mask);
    if (isKnown) return;
    const end = spelling.slice(-SHORTEST_KNOWN);
    const lengths = this.#lengths.get(end) ?? [];
    if (!lengths.includes(spelling.length) && lengths.push(spelling.length) > 1)
      lengths.sort((one, other) => other - one);
    this.#lengths.set(end, lengths);
    this.#starts.add(spelling.slice(0, SHORTEST_KNOWN));
    for (let at = 0; at < SHORTEST_KNOWN - 1; at++) this.#endPairs.add(pairAt(end, at));
  }

  /** Masks only the secrets that it has seen so far. */
  quotes(text: string): string {
    let rest = '';
    let end = text.length;
    for (let at = this.known.size && end; at >= SHORTEST_KNOWN; at--) {
      if (!this.#endPairs.has(pairAt(text, at - SHORTEST_KNOWN))) {
        at -= SHORTEST_KNOWN - 2;
        continue;
      }
      const lengths = this.#lengths.get(text.slice(at - SHORTEST_KNOWN, at));
      const length = lengths?.find(
        (each) =>
          each <= at &&
          this.#starts.has(text.substr(at - each, SHORTEST_KNOWN)) &&
          this.known.has(text.slice(at - each, at)),
      );
      if (!length) continue;
      rest = this.known.get(text.slice(at - length, at)) + text.slice(at, end) + rest;
      end = at - length;
      at = end + 1;
    }
    return text.slice(0, end) + rest;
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
    return this.#style.isExact ? masked : this.hide(value, name);
  }

  /** A whole or relative URL. */
  url(url: unknown): string {
    const anonymous = this.#logins(String(url));
    const [, origin = '', path, rest] = /^([^/?#]*\/\/[^/?#]*)?([^?#]*)([^]*)/.exec(anonymous)!;
    return origin + this.quotes(this.#path(path) + this.#pairs(rest));
  }

  /** JSON, a form, a multipart body, XML or prose. */
  text(text: string, contentType: string = ''): string {
    const isForm = /urlencoded/i.test(contentType) && !/^\s*[[{<]/.test(text);
    return this.quotes(isForm ? this.#pairs(text) : this.#any(text));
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
      if (!secret) return this.#pairs(segment);
      this.hide(secret, 'path');
      return this.hide(segment, 'path');
    });
  }

  #any(text: string): string {
    if (this.#depth === DEEPEST || !STRUCTURE.test(text)) return text;
    this.#depth++;
    const delimiter = text.includes('\r') && /^(--.+)\r\ncontent-/im.exec(text)?.[1];
    let masked: string;
    if (JSON_START.test(text)) masked = this.#json(text);
    else if (delimiter) masked = text.split(delimiter).map(this.#part, this).join(delimiter);
    else if (/^[\w.%[\]-]+=(\S*$|[^\n&]*&\w)/.test(text)) masked = this.#pairs(text);
    else masked = this.#prose(text);
    this.#depth--;
    return masked;
  }

  /** A query, a fragment, a form or the `;name=value` of a path. In other text, a pair is only a guess. */
  #pairs(text: string, isGuess?: boolean): string {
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
          const masked = this.#any(inner);
          if (masked !== inner) pieces[index] = lead + (plain === value ? masked : escape(masked));
        }
      }
      return pieces.join('');
    });
  }

  /** Works on tokens, so that spacing and large numbers stay as they are, and JSON lines work too. */
  #json(text: string): string {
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
        const owner = parent?.owner ?? (this.isSecret(name, {}) ? name : undefined);
        open.push({ name, owner, isList: token === '[', isErrors: parent?.isErrors || /error/i.test(name) });
      } else {
        const value = quoted ? stringIn(token) : token;
        if (parent && /^(name|key)$/i.test(name)) parent.label = value;
        const isListed = this.also.length > 0 && [name, parent?.owner].some((each) => this.#isListed(each));
        const isSecret = this.isSecret(name, value);
        if (!isSecret && !isListed && !(quoted && (parent?.owner || STRUCTURE.test(value)))) return token;
        const list = open[open.length - 2]?.isList ? parent.name : '';
        // A short number is a count, and a phrase among errors says what is wrong with the field.
        const isData =
          (quoted
            ? parent?.isErrors && / [a-z]{2,}\b/.test(value)
            : !/^\d{4,}$/.test(value) && !/cv[cv]/i.test(name)) ||
          (!parent?.owner && this.#style.isOrdinary?.(name, quoted ? value : Number(value), list));
        const isPart = quoted && parent?.owner && isPartOfSecret(parent.owner, given, value);
        if (!quoted && !isListed && isData) return token;
        if (!quoted) return this.#style.number ?? JSON.stringify(this.hide(value, name));
        let masked: string;
        if (!isData && isSecret) masked = this.field(name, value);
        else masked = isListed || (isPart && !isData) ? this.hide(value, name) : this.#any(value);
        if (masked !== value) return JSON.stringify(masked);
      }
      return token;
    });
  }

  #isListed(name: string | undefined): boolean {
    return this.also.includes(name?.toLowerCase() as string);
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
        : this.#any(content);
    return head + masked + text.slice(head.length + content.length);
  }

  /** XML and HTML. `<code>` in a page and `<Key>` in a bucket's list hold no credential. */
  #elements(text: string): string {
    const ordinary = /<\/(Contents|Bucket)>/.test(text) ? /^(Key|xmlns.*)$/ : /^(code|xmlns.*)$/;
    const mask = (name: string, value: string): string =>
      !ordinary.test(name) && this.isSecret(name, value) ? this.hide(value, name) : value;
    return text.replace(ELEMENT, (_, tag: string, element: string, lead: string, content: string) => {
      // As in `<input name="password" value="…">` and `<entry key="token">`.
      const label = /\s(?:name|key)=["']([^"']*)/i.exec(tag)?.[1];
      const attributes = tag.replace(
        /(\s([\w:.-]+)=)("[^"]*|'[^']*)/g,
        (_attribute, start, name, quoted) =>
          start + quoted[0] + mask((/^(value|content)$/i.test(name) && label) || name, quoted.slice(1)),
      );
      const value =
        tag.endsWith('/>') || /^(input|meta)$/i.test(element) ? '' : content.split(']]>')[0].trim();
      const name = label && !this.isSecret(element, value) && !/^(a|button)$/.test(element) ? label : element;
      return attributes + lead + mask(name, value) + content.slice(value.length);
    });
  }

  #prose(text: string): string {
    const { isExact } = this.#style;
    // A mask that is already there has a space in it, and does not end a word.
    const words = isExact ? /[^\s"'<>`\\]+/g : /[^\s"<>]+(?: \*{4}][^\s"<>]*)*/g;
    let masked = text.includes('<') ? this.#elements(text) : text;
    if (masked.includes('"'))
      masked = masked.replace(/(?:^|[{,])[ \t]*"[^"\n]{1,80}"[ \t]*:.*/gm, (json) => this.#json(json));
    if (/(: |bearer )[\w+/=.~%-]{16}/i.test(masked))
      masked = masked.replace(/\b([\w-]{1,40}: |bearer )([\w+/=.~%-]{16,})/gi, (all, name, value) =>
        this.isSecret(name, value) && looksLikeCredential(value) ? name + this.hide(value, name) : all,
      );
    // As in GraphQL, and in a script on a page.
    if (masked.includes('"'))
      masked = masked.replace(/\b(\w{1,40})(: ?")([^"\n]*)/g, (all, name, colon, value) =>
        this.isSecret(name, value) ? name + colon + this.hide(value, name) : all,
      );
    if (!/=|:\/\//.test(masked)) return masked;
    return masked.replace(words, (word) => {
      if (!/=|:\/\//.test(word)) return word;
      const core = word.replace(/['),.]{1,3}$/, '');
      const isUrl = /:\/\/|^[\w./=-]*[?#][\w.%[\]-]+=/.test(core);
      return (isUrl ? this.url(core) : this.#pairs(core, isExact)) + word.slice(core.length);
    });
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
