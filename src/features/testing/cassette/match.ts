import { loadCrypto } from '../../../runtime/builtins';
import { BoundedMap } from '../../../runtime/bounded-map';
import { editDistance } from '../../../runtime/text/edit-distance';
import { nearest } from '../stand-in/nearest';
import { Shortlist } from '../stand-in/shortlist';
import { withPlainPlaceholders } from './body/binary';
import type { HarEntry, HarRequest } from './entry';
import { maskRequest } from './mask';
import {
  fit,
  isPlaceholder,
  isSignature,
  type Outline,
  outlineOf,
  PLACEHOLDER,
  type Word,
  wordsOf,
} from './outline';
import { fingerprintOf, normalised, Placeholders } from './placeholders';
import type { Har } from './read-har';
import { isLiteral, keyOf, type KnownSecrets, SecretIndex } from './secret-index';
import type { CassetteOptions } from './types';

interface Candidate {
  exchange: HarEntry;
  outline: Outline;
  words: Word[];
  isUsed: boolean;
}

/** The entry for a request, or else the name of the value that keeps us from choosing one. It is empty if nothing matches. */
interface Match {
  exchange?: HarEntry;
  undecidedBy?: string;
}

/** A word or a header in which the entries for one URL and body differ. */
interface Place {
  name: string;
  /** The request's word. A header has none, because requests with the same words may differ in it. */
  word?: Word;
  of(candidate: Candidate): string | undefined;
  byValue: Map<string | undefined, Candidate[]>;
  /** The values that hold a placeholder. */
  masked: string[];
  bySecret: SecretIndex<string>;
}

/** The entries that fit one URL and body. */
interface Group {
  all: Candidate[];
  places: Place[];
}

/** The entries that answer equal requests in turn. All before `turn` have been used. */
interface Choice {
  matches: Candidate[];
  turn: number;
  undecidedBy?: string;
}

/** Whether a request has the value of an entry. It is `maybe` for a secret with no fingerprint, which a test may replace with a dummy. */
type Likeness = 'same' | 'maybe' | 'other';

/** Above the numbers that a file uses. */
const FIRST_OWN_PLACEHOLDER = 1e9;
/** In a file without `checks`, a number under such a name was written as 0. */
const ZEROED =
  /auth(?!or(?!i[sz]))|cookie|token(?!s)|secret|pass(w|phrase|$)|pwd|credential|session|sig(nature)?$|key|bearer|jwt/i;

const hashOf = (value: unknown): string =>
  loadCrypto().createHash('sha256').update(JSON.stringify(value)).digest('hex');

const placeholdersIn = (text: string): string[] => withPlainPlaceholders(text).match(PLACEHOLDER) ?? [];

function wordsFit(recorded: Word[] | undefined, given: Word[] | undefined): boolean {
  if (!recorded) return true;
  const fits = ([name, text]: Word, index: number): boolean => {
    const [givenName, givenText = ''] = given![index];
    if (!fit(name, givenName)) return false;
    // A program that sends back a placeholder has said exactly which request it means.
    const values = text === undefined ? [] : fit(text, givenText);
    return Boolean(values?.every(([placeholder, value]) => value === placeholder || !isPlaceholder(value)));
  };
  return recorded.length === given!.length && recorded.every(fits);
}

function haveSameResponse({ exchange: one }: Candidate, { exchange: other }: Candidate): boolean {
  const summary = ({ response, failure }: HarEntry): string => {
    const headers = response?.headers.filter(
      ([name]) => !/^(date|age|expires|content-length)$|-id$/i.test(name),
    );
    return JSON.stringify([response?.status, headers, failure, response?.body?.toString('latin1')]);
  };
  return summary(one) === summary(other);
}

/** Finds the recorded exchange for each request. */
export class Matcher {
  readonly #har: Har;
  readonly #candidates: Candidate[];
  /** For the secrets that the file holds in clear, as a browser's does. */
  readonly #placeholders: Placeholders;
  readonly #ignore: CassetteOptions['ignore'];
  /** The placeholders that first came in a response. The program has these, and no dummy for them. */
  readonly #issued = new Set<string>();
  /** The secrets that each recorded URL and body was first asked with. Others make it another request. */
  readonly #askedWith = new Map<string, string>();
  readonly #fingerprints = new BoundedMap<string, string>(1000);
  readonly #shortlist = new Shortlist<Candidate>();
  readonly #known: KnownSecrets = {
    secretOf: (placeholder) => this.#placeholders.secretOf(placeholder),
    recordedFingerprint: (placeholder) => this.#har.checks?.fingerprints[placeholder],
    fingerprintOf: (value) => {
      if (!this.#fingerprints.has(value))
        this.#fingerprints.set(value, fingerprintOf(value, this.#har.checks!.salt));
      return this.#fingerprints.get(value)!;
    },
  };
  readonly #bySecret = new SecretIndex<Candidate>(this.#known);
  /** By name: the one form of all its recorded values, if the file knows nothing else about them. */
  readonly #forms = new Map<string, string | undefined>();
  /** By a hash of the request's words. */
  readonly #groups = new BoundedMap<string, Group>(1000);
  /** By that hash, and one of the request's headers. */
  readonly #choices = new BoundedMap<string, Choice>(1000);

  constructor(har: Har, options: CassetteOptions) {
    this.#har = har;
    this.#ignore = options.ignore;
    this.#placeholders = new Placeholders(options, FIRST_OWN_PLACEHOLDER);
    const sent = new Set<string>();
    let zeros = 2 * FIRST_OWN_PLACEHOLDER;
    this.#candidates = har.exchanges.map((exchange) => {
      const { request, response } = exchange;
      const outline = outlineOf(maskRequest(request, this.#placeholders.masker), this.#ignore);
      for (const [index, word] of (har.isOurs && !har.checks ? (outline.body ?? []) : []).entries()) {
        if (word[1] === '0' && outline.body![index - 1]?.[1] === 'number' && ZEROED.test(word[0]))
          word[1] = `REDACTED-${zeros++}`;
      }
      for (const each of placeholdersIn(`${request.url} ${request.headers} ${request.body}`)) sent.add(each);
      for (const each of placeholdersIn(`${response?.headers} ${response?.body}`))
        if (!sent.has(each)) this.#issued.add(each);
      return { exchange, outline, words: wordsOf(outline), isUsed: false };
    });
    for (const each of this.#candidates) {
      for (const word of [...each.words, ...each.outline.headers]) this.#noteForm(word);
      this.#bySecret.add(each, each.words);
      this.#shortlist.add(
        each,
        each.words.flatMap((word, index) => (isLiteral(word) ? keyOf(word, index) : [])),
      );
    }
  }

  /** Equal requests get their exchanges in turn, and the last one repeats. */
  take(harRequest: HarRequest): Match {
    const given = outlineOf(harRequest, this.#ignore);
    const words = wordsOf(given);
    const groupKey = hashOf([given.address.length, this.#unsigned(words)]);
    const key = groupKey + hashOf(this.#unsigned([...given.headers]));
    const choice = this.#choices.get(key) ?? this.#choose(this.#groupFor(groupKey, given, words), given);
    this.#choices.set(key, choice);
    const { matches } = choice;
    if (matches.length === 0) return { undecidedBy: choice.undecidedBy };
    while (choice.turn < matches.length - 1 && matches[choice.turn].isUsed) choice.turn++;
    const next = matches[choice.turn];
    // A part of a file answers only the request for that part.
    const range = next.outline.headers.get('range');
    if (next.exchange.response?.status === 206 && range && range !== given.headers.get('range'))
      return { undecidedBy: 'range' };
    const undecidedBy = choice.undecidedBy ? undefined : this.#bind(next, words);
    if (undecidedBy) return { undecidedBy };
    next.isUsed = true;
    return { exchange: next.exchange };
  }

  #noteForm([name, text]: Word): void {
    if (!isSignature(name, text) && !name.endsWith('authorization')) return;
    const { secretOf, recordedFingerprint } = this.#known;
    const isKnown = text?.match(PLACEHOLDER)?.some((each) => secretOf(each) ?? recordedFingerprint(each));
    const form = isKnown ? undefined : text?.replace(PLACEHOLDER, 'REDACTED-0');
    this.#forms.set(name, !this.#forms.has(name) || this.#forms.get(name) === form ? form : undefined);
  }

  /** Leaves out each signature that fits all entries alike, so that signed requests share one search. */
  #unsigned(words: Word[]): Word[] {
    return words.map((word) => {
      const [name, text = ''] = word;
      const form = isSignature(name, text) && !text.includes('REDACTED-') && this.#forms.get(name);
      return form && fit(form, text) ? [name, undefined] : word;
    });
  }

  /** If an entry has the request's own secrets and headers, those with other secrets need no look. */
  #groupFor(key: string, given: Outline, words: Word[]): Group {
    const fits = ({ outline }: Candidate): boolean =>
      wordsFit(outline.address, given.address) && wordsFit(outline.body, given.body);
    const cached = (name: string, find: () => Candidate[]): Group => {
      const group = this.#groups.get(name) ?? this.#group(find(), given, words);
      this.#groups.set(name, group);
      return group;
    };
    const hasSameSecrets = (each: Candidate): boolean =>
      each.words.every(
        ([name, text], index) =>
          text === undefined || isSignature(name, text) || this.#compare(text, words[index][1]) === 'same',
      );
    const exact = cached(`exact ${key}`, () =>
      this.#bySecret.find(words).filter(fits).filter(hasSameSecrets),
    );
    const [first] = this.#choose(exact, given).matches;
    // An entry without its body fits any secret there, so it does not rule out the others.
    const isVague = first && !first.outline.body && Boolean(given.body?.length);
    const agrees = ([name, text]: [string, string]): boolean =>
      isSignature(name, text) ||
      (!this.#har.isOurs && !text.includes('REDACTED-')) ||
      this.#compare(text, given.headers.get(name)) !== 'other';
    if (first && !isVague && [...first.outline.headers].every(agrees)) return exact;
    return cached(key, () => this.#shortlist.find(words.map(keyOf)).filter(fits));
  }

  #group(all: Candidate[], given: Outline, words: Word[]): Group {
    const names = new Set(all.flatMap(({ outline }) => [...outline.headers.keys()]));
    const places = [
      ...words.map((word, index) => ({
        name: word[0],
        word,
        of: (each: Candidate) =>
          each.outline.body || index < given.address.length ? (each.words[index][1] ?? word[1]) : word[1],
      })),
      ...[...names].map((name) => ({ name, of: (each: Candidate) => each.outline.headers.get(name) })),
    ]
      .filter(({ of }) => all.some((each) => of(each) !== of(all[0])))
      .map((place): Place => {
        const byValue: Place['byValue'] = new Map();
        for (const each of all) {
          const value = place.of(each);
          if (!byValue.get(value)?.push(each)) byValue.set(value, [each]);
        }
        const masked = [...byValue.keys()].filter((value) => value?.includes('REDACTED-')) as string[];
        const bySecret = new SecretIndex<string>(this.#known);
        for (const value of masked) bySecret.add(value, [['', value]]);
        return { ...place, byValue, masked, bySecret };
      });
    return { all, places };
  }

  #choose({ all, places }: Group, given: Outline): Choice {
    let matches = all;
    let undecidedBy: string | undefined;
    const open: Place[] = [];
    for (const place of places) {
      const { name, word, of, byValue, masked, bySecret } = place;
      const text = word ? word[1] : given.headers.get(name);
      const those = (likeness: Likeness, among: string[]): (string | undefined)[] =>
        among.filter((value) => value !== text && this.#compare(value, text) === likeness);
      const same = [...(byValue.has(text) ? [text] : []), ...those('same', bySecret.find([['', text]]))];
      const holdsSecret = name !== 'cookie' && masked.length > 0;
      const possible = same.length > 0 ? same : those('maybe', masked);
      const values = new Set(possible);
      const left =
        matches === all && possible.length === 1
          ? byValue.get(possible[0])!
          : matches.filter((each) => values.has(of(each)));
      // A browser sends headers of its own, and an entry may have one that this run does without.
      const mayDiffer =
        isSignature(name, text) || (!holdsSecret && (text === undefined || !this.#har.isOurs));
      if (left.length > 0) matches = left;
      else if (!mayDiffer) undecidedBy ??= name;
      if (same.length === 0 && !mayDiffer) open.push(place);
    }
    for (const place of open) {
      // An older file cannot say which token the server refused, so its 401s are replayed in their recorded order.
      const inTurn = !place.word && !this.#har.checks && this.#har.isOurs;
      const rivals = matches.filter((each) => !inTurn || each.exchange.response?.status !== 401);
      if (rivals.some((each) => place.of(each) !== place.of(rivals[0]))) undecidedBy ??= place.name;
    }
    const isOpen = undecidedBy && !all.every((each) => haveSameResponse(each, all[0]));
    return { matches: isOpen ? [] : matches, turn: 0, undecidedBy };
  }

  /** For a request that matches nothing: the recorded one that is most like it. */
  nearestTo(harRequest: HarRequest): { request: HarRequest; hasSameUrl: boolean } | undefined {
    const { address } = outlineOf(harRequest, this.#ignore);
    const same = this.#candidates.find((each) => wordsFit(each.outline.address, address));
    const near =
      same ?? nearest(this.#candidates, (each) => editDistance(each.outline.address.join(), address.join()));
    return near && { request: near.exchange.request, hasSameUrl: Boolean(same) };
  }

  /** Gives the name of a secret that differs from the one that this entry has already answered. */
  #bind({ words: recorded }: Candidate, words: Word[]): string | undefined {
    let key: string | undefined;
    for (const [index, [name, text]] of recorded.entries()) {
      const given = words[index][1]!;
      if (!text?.includes('REDACTED-') || isSignature(name) || this.#compare(text, given) === 'same')
        continue;
      key ??= JSON.stringify(recorded);
      if ((this.#askedWith.get(key + index) ?? given) !== given) return name;
      this.#askedWith.set(key + index, given);
    }
    return undefined;
  }

  #compare(recorded: string | undefined, given: string | undefined): Likeness {
    if (recorded === given) return 'same';
    const values = recorded !== undefined && given !== undefined && fit(recorded, given);
    if (!values) return 'other';
    const each = values.map(([placeholder, value]) => this.#compareSecret(placeholder, value));
    return each.includes('other') ? 'other' : each.includes('maybe') ? 'maybe' : 'same';
  }

  #compareSecret(placeholder: string, value: string): Likeness {
    if (isPlaceholder(value) || this.#issued.has(placeholder))
      return value === placeholder ? 'same' : 'other';
    const secret = this.#placeholders.secretOf(placeholder);
    if (secret !== undefined) return normalised(secret) === normalised(value) ? 'same' : 'other';
    const recorded = this.#known.recordedFingerprint(placeholder);
    if (!recorded) return 'maybe';
    return this.#known.fingerprintOf(value) === recorded ? 'same' : 'other';
  }
}
