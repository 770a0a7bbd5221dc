/** A shorter text would occur by chance. */
export const SHORTEST_KNOWN = 6;

const pairAt = (text: string, at: number): number => (text.charCodeAt(at) << 8) ^ text.charCodeAt(at + 1);

/** The secrets that a masker has seen, kept so that a text is searched for all of them in one pass. */
export class SeenSecrets {
  /** Each spelling of a secret, with its replacement. */
  readonly masks: Map<string, string> = new Map();
  /** The lengths of the known secrets that end alike, longest first. Many tokens begin alike. */
  readonly #lengths = new Map<string, number[]>();
  /** How they begin, which rules out most places before a long text is compared. */
  readonly #starts = new Set<string>();
  /** The pairs of characters in their ends. No secret ends just after any other pair. */
  readonly #endPairs = new Set<number>();

  add(spelling: string, mask: string): void {
    const isKnown = this.masks.has(spelling);
    this.masks.set(spelling, mask);
    if (isKnown) return;
    const end = spelling.slice(-SHORTEST_KNOWN);
    const lengths = this.#lengths.get(end) ?? [];
    if (!lengths.includes(spelling.length) && lengths.push(spelling.length) > 1)
      lengths.sort((one, other) => other - one);
    this.#lengths.set(end, lengths);
    this.#starts.add(spelling.slice(0, SHORTEST_KNOWN));
    for (let at = 0; at < SHORTEST_KNOWN - 1; at++) this.#endPairs.add(pairAt(end, at));
  }

  /** `fit` may change each replacement, given the length of its secret. */
  replaceIn(text: string, fit = (mask: string, _length: number): string => mask): string {
    let rest = '';
    let end = text.length;
    for (let at = this.masks.size && end; at >= SHORTEST_KNOWN; at--) {
      if (!this.#endPairs.has(pairAt(text, at - SHORTEST_KNOWN))) {
        at -= SHORTEST_KNOWN - 2;
        continue;
      }
      const lengths = this.#lengths.get(text.slice(at - SHORTEST_KNOWN, at));
      const length = lengths?.find(
        (each) =>
          each <= at &&
          this.#starts.has(text.substr(at - each, SHORTEST_KNOWN)) &&
          this.masks.has(text.slice(at - each, at)),
      );
      if (!length) continue;
      rest = fit(this.masks.get(text.slice(at - length, at))!, length) + text.slice(at, end) + rest;
      end = at - length;
      at = end + 1;
    }
    return text.slice(0, end) + rest;
  }
}
