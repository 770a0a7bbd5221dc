// Reads the parameters of a header field, whose values may be quoted.

/** Removes spaces and tabs. `trim()` would also remove the byte A0, which ends many UTF-8 letters. */
export function trimBlanks(text: string): string {
  let start = 0;
  let end = text.length;
  while (text[start] === ' ' || text[start] === '\t') start++;
  while (end > start && (text[end - 1] === ' ' || text[end - 1] === '\t')) end--;
  return text.slice(start, end);
}

/** Where the item that begins at `start` ends: at the next of `separators` outside quotes, or with the text. */
export function endOfItem(text: string, start: number, separators: string): number {
  let isQuoted = false;
  for (let index = start; index < text.length; index++) {
    const character = text[index];
    const padsEquals = character === ' ' && (text[index - 1] === '=' || text[index + 1] === '=');
    if (character === '"') isQuoted = !isQuoted;
    else if (isQuoted && character === '\\') index++;
    else if (!isQuoted && !padsEquals && separators.includes(character)) return index;
  }
  return text.length;
}

function unquote(text: string): string {
  const isQuoted = /^"[^"\\]*"$/.test(text.replace(/\\[^]/g, '_'));
  return isQuoted ? text.slice(1, -1).replace(/\\([^])/g, '$1') : text;
}

type Parameter = [name: string, value: string | undefined];

/** Each `name` and `name=value` of a field, in order. Names are in lower case, and values are unquoted. */
export function readParameters(text: string, separators: string): Parameter[] {
  const parameters: Parameter[] = [];
  for (let start = 0; start < text.length;) {
    const item = text.slice(start, endOfItem(text, start, separators));
    const [before] = item.split('=', 1);
    const name = trimBlanks(before).toLowerCase();
    if (name)
      parameters.push(
        before === item ? [name, undefined] : [name, unquote(trimBlanks(item.slice(before.length + 1)))],
      );
    start += item.length + 1;
  }
  return parameters;
}
