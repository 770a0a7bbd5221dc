// A program reads what a cassette replays, so a field whose name has a second meaning is judged by its value too.

/** A word as people write it. A generated token mixes its cases, or has digits. */
const WORD = /^(\p{L}{0,3}|\p{Lu}?\p{Ll}{1,14}|\p{Lu}{1,6}|\p{Lo}+)$/u;
const LONGEST_PHRASE = 60;
const TOKEN_COUNT = /(input|output|prompt|completion|reasoning|cached?|used|num)[_-]?token$/i;
const STATE =
  /^(yes|no|true|false|none|ok|approved|declined|granted|denied|pending|required|passed|failed)$/i;
const LIST_OF_LOGINS = /^$|user|account|session|client|device|login|key|auth/i;

function isPhrase(text: string): boolean {
  return text.length <= LONGEST_PHRASE && text.split(/[\s.,;:!?'"()-]+/).every((word) => WORD.test(word));
}

/** Whether a JSON field is data, though its name could be that of a secret. A password never is. */
export function isOrdinary(name: string, value: string | number, list: string): boolean {
  if (typeof value === 'number') return TOKEN_COUNT.test(name);
  if (/^(auth\w*|pass)$/i.test(name)) return STATE.test(value);
  // The symbol of a currency, such as `USDC`.
  if (/^token$/i.test(name) && /^[A-Z]{2,4}$/.test(value)) return true;
  // A real cookie has a `=`.
  if (/^cookies?$/i.test(name)) return isPhrase(value);
  // A qualification, such as `PhD`.
  if (/^credentials?$/i.test(name)) return /^\p{Lu}/u.test(value) && isPhrase(value);
  // A piece of a text, as a language model or a search engine lists them.
  const isPiece = /^token$/i.test(name) && !LIST_OF_LOGINS.test(list);
  return isPiece && (value.trim().length <= 3 || isPhrase(value.replace(/^[^\p{L}\d]+/u, '')));
}
