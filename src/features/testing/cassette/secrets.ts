import { maskPairs } from '../../../core/errors/secrets';
import { decodeEscapes } from '../../../core/url/url';

/** What stands for a secret. It is valid in a URL, a cookie and a header, so a program can send it back. */
export const PLACEHOLDER: RegExp = /REDACTED-\d+/;

/** Parts of names that the rules for errors take for secrets, but whose values a replay needs. */
const HARMLESS =
  /author(?!i[sz])|token_?type|^(www|proxy)-authenticate$|^access-control-.*|^(token|authorization)_endpoint$/gi;
/** Under these names a number is a count or a time, as in `total_tokens`. */
const MEASURE = /tokens|count|expir/i;

/**
 * The secrets of one recording. Each gets a placeholder of its own, because a program may compare them: two
 * pages with the same `page_token` would look like a loop.
 */
export class Secrets {
  /** Further names to mask, in lower case. */
  also: string[] = [];
  readonly #placeholders = new Map<string, string>();
  /** Spellings that are unlikely to occur by chance, and so are masked under any name. */
  readonly #distinctive = new Map<string, string>();

  get size(): number {
    return this.#distinctive.size;
  }

  isSecret(name: string, value: string = ''): boolean {
    if (this.also.includes(name.toLowerCase())) return true;
    if (MEASURE.test(name) && /^[\d.]+m?s?$/.test(value)) return false;
    const pair = `${name.replace(HARMLESS, '').replace(/[&#?=]/g, '_')}=`;
    return maskPairs(pair, this.also) !== pair;
  }

  /** With `isCredential`, the value is also looked for in other places. */
  hide(value: string, isCredential: boolean = true): string {
    if (!value || PLACEHOLDER.exec(value)?.[0] === value) return value;
    const plain = decodeEscapes(value);
    const placeholder = this.#placeholders.get(plain) ?? `REDACTED-${this.#placeholders.size + 1}`;
    this.#placeholders.set(plain, placeholder);
    if (isCredential && /^(?=.*\d)(?=.*[a-z])[!#-~]{12,}$/i.test(plain) && !plain.includes('://'))
      for (const each of [value, plain, encodeURIComponent(plain), plain.replaceAll('/', '\\/')])
        this.#distinctive.set(each, placeholder);
    return placeholder;
  }

  /** Masks the credentials that have been seen so far, as where a server quotes one. */
  hideKnown(text: string): string {
    const found = [...this.#distinctive].filter(([secret]) => text.includes(secret));
    // The longest goes first, since one may contain another.
    found.sort(([a], [b]) => b.length - a.length);
    return found.reduce((rest, [secret, placeholder]) => rest.replaceAll(secret, placeholder), text);
  }
}
