import { isObject } from '../../runtime/kinds';

type Reviver = (this: unknown, key: string, value: unknown) => unknown;

/** Converting digits to a BigInt takes more than linear time. */
const MOST_DIGITS = 4096;

/** A prefix that marks a string as a big integer. It is random, so that no text in the data has it. */
function createMarker(): string {
  return `n${Math.random().toString(36).slice(2)}${Math.random().toString(36).slice(2)}:`;
}

/** Gives a function that tells whether a position is inside a string. It must be asked in ascending order. */
function stringFinder(json: string): (position: number) => boolean {
  let quote = json.indexOf('"');
  let inString = false;
  return (position) => {
    for (; quote >= 0 && quote < position; quote = json.indexOf('"', quote + 1)) {
      let backslashes = 0;
      while (json[quote - backslashes - 1] === '\\') backslashes++;
      if (backslashes % 2 === 0) inString = !inString;
    }
    return inString;
  };
}

function quoteBigIntegers(json: string, marker: string): string {
  const isInString = stringFinder(json);
  // Only a well-formed integer in the place of a value matches, so that quoting cannot make invalid JSON valid.
  const integers = /(?:^|[\s:,[])(-?[1-9]\d{15,})(?=\s*(?:[,\]}]|$))/g;
  let quoted = '';
  let copied = 0;
  for (let match; (match = integers.exec(json));) {
    const digits = match[1];
    const start = integers.lastIndex - digits.length;
    if (isInString(start) || (digits.length < 18 && Number.isSafeInteger(Number(digits)))) continue;
    if (digits.length > MOST_DIGITS)
      throw new SyntaxError(`A JSON integer has more than ${MOST_DIGITS} digits`);
    quoted += `${json.slice(copied, start)}"${marker}${digits}"`;
    copied = integers.lastIndex;
  }
  return quoted + json.slice(copied);
}

/** Converts each string in parsed JSON, in place. A reviver takes several times as long. */
function convertStrings(data: unknown, convert: (value: unknown) => unknown): unknown {
  const root = [data];
  const branches: object[] = [root];
  for (let branch; (branch = branches.pop() as Record<string, unknown> | undefined);) {
    for (const key of Array.isArray(branch) ? branch.keys() : Object.keys(branch)) {
      const value = branch[key];
      if (isObject(value)) branches.push(value);
      else if (typeof value === 'string') branch[key] = convert(value);
    }
  }
  return root[0];
}

/** `JSON.parse`, but an integer that a number cannot hold becomes a BigInt. */
export function parseBigJson(json: string, reviver?: Reviver): unknown {
  if (!/\d{16}/.test(json)) return JSON.parse(json, reviver);
  const marker = createMarker();
  const restore = (value: unknown): unknown =>
    typeof value === 'string' && value.startsWith(marker) ? BigInt(value.slice(marker.length)) : value;
  try {
    const quoted = quoteBigIntegers(json, marker);
    if (!reviver) return convertStrings(JSON.parse(quoted), restore);
    return JSON.parse(quoted, function (this: unknown, key, value) {
      return reviver.call(this, key, restore(value));
    });
  } catch (error) {
    // A syntax error must quote the text that arrived, and give its position there.
    JSON.parse(json);
    throw error;
  }
}

/** `JSON.stringify`, but a BigInt is written as a number. */
export function stringifyBigJson(data: unknown): string | undefined {
  const marker = createMarker();
  const integers: bigint[] = [];
  // Programs add this method, and the replacer then gets its result. Looking up each original is slow.
  const isConverted = 'toJSON' in Object(BigInt(0));
  const json: string | undefined = JSON.stringify(data, function (this: Record<string, unknown>, key, value) {
    const original = isConverted && typeof value !== 'bigint' ? this[key] : value;
    if (typeof original !== 'bigint') return value;
    integers.push(original);
    return marker;
  });
  return json?.split(`"${marker}"`).reduce((text, rest, index) => text + integers[index - 1] + rest);
}
