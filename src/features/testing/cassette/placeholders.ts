import {
  looksLikeCredential,
  Masker,
  type MaskStyle,
  passwordIn,
  type SecretOptions,
} from '../../../core/index';
import { loadCrypto } from '../../../runtime/builtins';
import { decodeEscapes } from '../../../runtime/text/escapes';
import type { HarRequest } from './entry';
import { isOrdinary } from './ordinary';
import { isPlaceholder, isSignature, outlineOf, pathOf, PLACEHOLDER, wordsOf } from './outline';
import type { CassetteOptions } from './types';

/** What lets a replay tell apart requests that differ only in a secret. */
export interface Checks {
  salt: string;
  /** By placeholder. */
  fingerprints: Record<string, string>;
}

interface Secret {
  value: string;
  /** A person may have chosen it, so someone who has its fingerprint could guess it. */
  isGuessable: boolean;
  /** It first came in a response, so in a replay the program has the placeholder itself. */
  isIssued: boolean;
}

/** The same for each way to escape a value. */
export const normalised = (value: string): string => decodeEscapes(value).replaceAll('+', ' ');

export function fingerprintOf(value: string, salt: string): string {
  return loadCrypto().scryptSync(normalised(value), salt, 4, { N: 4096 }).toString('hex');
}

/** Leaves the values of some names as they are. */
class KeepingMasker extends Masker {
  readonly #kept: Set<string>;

  constructor(style: MaskStyle, keep: readonly string[]) {
    super(style);
    this.#kept = new Set(keep.map((name) => name.toLowerCase()));
  }

  override use(options: SecretOptions): this {
    super.use(options).also = this.also.filter((name) => !this.#keeps(name));
    return this;
  }

  override isSecret(name: string, value: unknown): boolean {
    return !this.#keeps(name) && super.isSecret(name, value);
  }

  override hide(secret: string, name: string): string {
    // The masker calls a cookie `cookie name=`.
    return this.#keeps(name.replace(/^cookie +(.*)=$/, '$1')) ? secret : super.hide(secret, name);
  }

  /** A form writes a nested field as `page[token]`. */
  #keeps(name: string): boolean {
    if (this.#kept.size === 0) return false;
    const lower = name.toLowerCase();
    return this.#kept.has(lower) || this.#kept.has(pathOf(lower).at(-1)!);
  }
}

/** The secrets of one recording. Each gets a placeholder of its own, because a program may compare them. */
export class Placeholders {
  readonly masker: Masker;
  readonly checks: Checks = { salt: loadCrypto().randomBytes(12).toString('hex'), fingerprints: {} };
  readonly #style: MaskStyle = {
    isExact: true,
    isOrdinary,
    distinctive: /^(?=.*\d)(?=.*[a-z])(?!.*:\/\/)[!#-~]{12,}$|^[a-z]{24,}$/i,
    replace: (secret, name) => this.#replace(secret, name),
  };
  readonly #first: number;
  readonly #ignore: CassetteOptions['ignore'];
  readonly #byValue = new Map<string, string>();
  readonly #secrets = new Map<string, Secret>();
  /** For each place in each kind of request: the placeholders that stood there, and if the server refused each. */
  readonly #rivals = new Map<string, Map<string, boolean>>();

  constructor({ ignore, keep }: CassetteOptions, first: number = 1) {
    this.#ignore = ignore;
    this.#first = first;
    this.masker = new KeepingMasker(this.#style, keep ?? []);
  }

  secretOf(placeholder: string): string | undefined {
    return this.#secrets.get(placeholder)?.value;
  }

  /** Runs `mask` on a response. The program will read that, so a number must stay a number. */
  inResponse<T>(mask: () => T): T {
    this.#style.number = '0';
    try {
      return mask();
    } finally {
      this.#style.number = undefined;
    }
  }

  /** Takes fingerprints of the secrets in which this masked request alone differs from an earlier one. */
  noteRequest(request: HarRequest, status: number | undefined): void {
    const outline = outlineOf(request, this.#ignore);
    const words = wordsOf(outline);
    const kind = loadCrypto()
      .createHash('sha256')
      .update(JSON.stringify(words).replace(PLACEHOLDER, ''))
      .digest('hex');
    const places = [
      ...words.map((word, index) => [index, ...word] as const),
      ...[...outline.headers].map((word) => [word[0], ...word] as const),
    ];
    for (const [place, name, text] of places) {
      for (const [index, placeholder] of (text?.match(PLACEHOLDER) ?? []).entries()) {
        if (isSignature(name, text) || this.#secrets.get(placeholder)?.isIssued !== false) continue;
        const key = `${kind} ${place} ${index}`;
        const rivals = this.#rivals.get(key) ?? new Map<string, boolean>();
        this.#rivals.set(
          key,
          rivals.set(placeholder, rivals.get(placeholder) !== false && (status === 400 || status === 401)),
        );
        if (rivals.size > 1) for (const [rival, isRefused] of rivals) this.#fingerprint(rival, isRefused);
      }
    }
  }

  /** A guessable password gets a fingerprint only if the server refused it, since it then gives no access. */
  #fingerprint(placeholder: string, isRefused: boolean): void {
    const { value, isGuessable } = this.#secrets.get(placeholder)!;
    const { salt, fingerprints } = this.checks;
    if (isGuessable && !isRefused) delete fingerprints[placeholder];
    else fingerprints[placeholder] ??= fingerprintOf(value, salt);
  }

  #replace(secret: string, name: string): string {
    if (isPlaceholder(secret)) return secret;
    const plain = decodeEscapes(secret);
    const placeholder = this.#byValue.get(plain) ?? `REDACTED-${this.#byValue.size + this.#first}`;
    const earlier = this.#secrets.get(placeholder);
    const isGenerated =
      /token|key|bearer|authorization|cookie|sess|^path$/i.test(name) && !/pass|pw/i.test(name);
    const isGuessable = !isGenerated && !looksLikeCredential(name === 'basic' ? passwordIn(plain) : plain);
    this.#byValue.set(plain, placeholder);
    this.#secrets.set(placeholder, {
      value: secret,
      isGuessable: isGuessable || Boolean(earlier?.isGuessable),
      isIssued: earlier?.isIssued ?? this.#style.number !== undefined,
    });
    return placeholder;
  }
}
