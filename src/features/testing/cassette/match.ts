import { editDistance, nearest } from '../stand-in/nearest';
import { type Exchange, fieldOf, type Question, textOf } from './exchange';
import { maskQuestion } from './mask';
import { boundaryOf, mapParts } from './multipart';
import { PLACEHOLDER, Secrets } from './secrets';

/** A request as lists of words, without what may differ between two runs of the same program. */
interface Outline {
  address: string[];
  /** `undefined`, for the whole or for a word, is what the file has left out. It matches anything. */
  body: (string | undefined)[] | undefined;
}

interface Candidate {
  exchange: Exchange;
  plain: Outline;
  masked: Outline;
  isUsed: boolean;
}

function formWords(text: string): string[] {
  const fields = new URLSearchParams(text);
  fields.sort();
  return [...fields].flat();
}

function jsonWords(value: unknown): string[] {
  if (typeof value !== 'object' || !value) return [typeof value, String(value)];
  const keys = Array.isArray(value) ? Object.keys(value) : Object.keys(value).sort();
  const members = keys.flatMap((key) => [key, ...jsonWords(Reflect.get(value, key))]);
  return [Array.isArray(value) ? '[' : '{', ...members, 'end'];
}

/** Parsing would round two long ids to the same number. */
const quoteLongNumbers = (json: string): string =>
  json.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]{15,}/g, (token) =>
    token[0] === '"' ? token : `"${token}n"`,
  );

function bodyWords(body: Buffer, type: string): Outline['body'] {
  if (body.length === 0) return [];
  if (boundaryOf(type)) {
    const words: Outline['body'] = [];
    mapParts(body.toString('latin1'), type, ({ name, fileName, content }) => {
      // Browsers leave out the contents of files.
      words.push(name, fileName ?? '', fileName !== undefined && !content ? undefined : content);
      return content;
    });
    if (words.length > 0) return words;
  }
  const text = textOf(body);
  if (text === undefined) return [body.toString('latin1')];
  try {
    return jsonWords(JSON.parse(quoteLongNumbers(text)));
  } catch {
    return /urlencoded/i.test(type) && /^[^\s=]+=\S*$/.test(text) ? formWords(text) : [text];
  }
}

function outlineOf(question: Question): Outline {
  const { protocol, host, pathname, search } = new URL(question.url);
  const path = pathname.replace(/%[\da-f]{2}/gi, (escape) => escape.toUpperCase());
  return {
    address: [question.method, protocol + host, ...path.split('/'), '?', ...formWords(search)],
    body: question.body && bodyWords(question.body, fieldOf(question, 'content-type')),
  };
}

type Comparison = (recorded: string, given: string) => boolean;

const isSame: Comparison = (recorded, given) => recorded === given;

/** A placeholder stands for any text. */
const fits: Comparison = (recorded, given) => {
  const [first, ...others] = recorded.split(PLACEHOLDER);
  const last = others.pop();
  if (last === undefined) return recorded === given;
  if (!given.startsWith(first)) return false;
  let at = first.length;
  for (const piece of others) {
    at = given.indexOf(piece, at);
    if (at < 0) return false;
    at += piece.length;
  }
  return given.slice(at).endsWith(last);
};

function wordsAgree(recorded: Outline['body'], given: Outline['body'], compare: Comparison): boolean {
  if (!recorded) return true;
  return (
    recorded.length === given!.length &&
    recorded.every((word, index) => word === undefined || compare(word, given![index] ?? ''))
  );
}

const agree = (recorded: Outline, given: Outline, compare: Comparison): boolean =>
  wordsAgree(recorded.address, given.address, compare) && wordsAgree(recorded.body, given.body, compare);

function maskedOutline(question: Question, also: string[]): Outline {
  return outlineOf(maskQuestion(question, Object.assign(new Secrets(), { also })));
}

/** Finds the recorded exchange for each request. */
export class Matcher {
  readonly #candidates: Candidate[];

  constructor(exchanges: Exchange[]) {
    this.#candidates = exchanges.map((exchange) => ({
      exchange,
      plain: outlineOf(exchange.request),
      masked: maskedOutline(exchange.request, []),
      isUsed: false,
    }));
  }

  /** Equal requests get their exchanges in turn, and the last one repeats. */
  take(question: Question, also: string[]): Exchange | undefined {
    const plain = outlineOf(question);
    // A program that sends back a placeholder has said exactly which request it means.
    let matches = this.#candidates.filter((each) => agree(each.plain, plain, isSame));
    if (matches.length === 0) {
      const masked = maskedOutline(question, also);
      matches = this.#candidates.filter((each) => agree(each.masked, masked, fits));
    }
    const chosen = matches.find((each) => !each.isUsed) ?? matches.at(-1);
    if (chosen) chosen.isUsed = true;
    return chosen?.exchange;
  }

  /** For a request that matches nothing: the recorded one that is most like it. */
  nearestTo(question: Question, also: string[]): { request: Question; hasSameUrl: boolean } | undefined {
    const { address } = maskedOutline(question, also);
    const same = this.#candidates.find((each) => wordsAgree(each.masked.address, address, fits));
    const near =
      same ?? nearest(this.#candidates, (each) => editDistance(each.masked.address.join(), address.join()));
    return near && { request: near.exchange.request, hasSameUrl: Boolean(same) };
  }
}
