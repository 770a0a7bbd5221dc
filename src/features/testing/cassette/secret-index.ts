import { Shortlist } from '../stand-in/shortlist';
import { fit, isPlaceholder, isSignature, PLACEHOLDER, type Word } from './outline';
import { normalised } from './placeholders';

/** What a cassette knows of its secrets. */
export interface KnownSecrets {
  secretOf(placeholder: string): string | undefined;
  recordedFingerprint(placeholder: string): string | undefined;
  fingerprintOf(value: string): string;
}

/** Recorded texts that differ only in their placeholders. */
interface Shape {
  sample: string;
  hasFingerprints: boolean;
}

export const keyOf = ([name, text = '']: Word, index: number): string => `${index} ${name} ${text}`;
export const isLiteral = ([name, text]: Word): boolean =>
  text !== undefined && !(name + text).includes('REDACTED-');

/** Narrows recorded lists of words down to the few that may have the very secrets of a request. */
export class SecretIndex<Item> {
  readonly #known: KnownSecrets;
  readonly #shortlist = new Shortlist<Item>();
  /** By a word's index and name. */
  readonly #shapes = new Map<string, Map<string, Shape>>();

  constructor(known: KnownSecrets) {
    this.#known = known;
  }

  add(item: Item, words: Word[]): void {
    const required = words.flatMap((word, index) => {
      if (isLiteral(word)) return keyOf(word, index);
      const [name, text = ''] = word;
      const placeholders = text.match(PLACEHOLDER);
      if (!placeholders || isSignature(name, text) || name.includes('REDACTED-')) return [];
      const shapes = this.#shapes.get(`${index} ${name}`) ?? new Map<string, Shape>();
      const outline = text.replace(PLACEHOLDER, 'REDACTED-0');
      const shape = shapes.get(outline) ?? { sample: text, hasFingerprints: false };
      shape.hasFingerprints ||= placeholders.some((each) => this.#known.recordedFingerprint(each));
      this.#shapes.set(`${index} ${name}`, shapes.set(outline, shape));
      return placeholders.map((each) => this.#identityOf(each));
    });
    this.#shortlist.add(item, required);
  }

  find(words: Word[]): Item[] {
    const identities = words.flatMap(([name, text = ''], index) =>
      [...(this.#shapes.get(`${index} ${name}`)?.values() ?? [])].flatMap(({ sample, hasFingerprints }) =>
        (fit(sample, text) ?? []).flatMap(([, value]) => {
          if (isPlaceholder(value)) return this.#identityOf(value);
          return [`=${normalised(value)}`, ...(hasFingerprints ? [this.#known.fingerprintOf(value)] : [])];
        }),
      ),
    );
    return this.#shortlist.find([...words.map(keyOf), ...identities]);
  }

  #identityOf(placeholder: string): string {
    const secret = this.#known.secretOf(placeholder);
    if (secret !== undefined) return `=${normalised(secret)}`;
    return this.#known.recordedFingerprint(placeholder) ?? placeholder;
  }
}
