type Reviver = (this: unknown, key: string, value: unknown) => unknown;

/** Converting digits to a BigInt takes more than linear time. */
const MOST_DIGITS = 4096;

/** A prefix that marks a string as a big integer. It is random, so that no text in the data has it. */
function createMarker(): string {
  return `bigint${Math.random().toString(36).slice(2)}${Math.random().toString(36).slice(2)}:`;
}

function quoteBigIntegers(json: string, marker: string): string {
  let inString = false;
  return json.replace(/\\.|"|-?\d[\d.eE+-]*/g, (token) => {
    if (token === '"') inString = !inString;
    if (inString || !/^-?\d{16,}$/.test(token) || Number.isSafeInteger(Number(token))) return token;
    if (token.length > MOST_DIGITS)
      throw new SyntaxError(`A JSON integer has more than ${MOST_DIGITS} digits`);
    return `"${marker}${token}"`;
  });
}

/** `JSON.parse`, but an integer that a number cannot hold becomes a BigInt. */
export function parseBigJson(json: string, reviver?: Reviver): unknown {
  if (!/\d{16}/.test(json)) return JSON.parse(json, reviver);
  // Quoting could make valid JSON of `{12345678901234567890: 1}`, and would move the position in a message.
  JSON.parse(json);
  const marker = createMarker();
  return JSON.parse(quoteBigIntegers(json, marker), function (this: unknown, key, text: unknown) {
    const value =
      typeof text === 'string' && text.startsWith(marker) ? BigInt(text.slice(marker.length)) : text;
    return reviver ? reviver.call(this, key, value) : value;
  });
}

/** `JSON.stringify`, but a BigInt is written as a number. */
export function stringifyBigJson(data: unknown): string | undefined {
  const marker = createMarker();
  // `this[key]` is the value before any `BigInt.prototype.toJSON` has changed it.
  const json: string | undefined = JSON.stringify(data, function (this: Record<string, unknown>, key, value) {
    return typeof this[key] === 'bigint' ? marker + this[key] : value;
  });
  return json?.replace(new RegExp(`"${marker}(-?\\d+)"`, 'g'), '$1');
}
