import { RezoError, suggest } from '../../core/index';

/** A blank line, a comment, or an empty row of a table. */
const NO_PROXY_LINE = /^[\s,;|"]*(#|$)/;
const HEADING = /^\W*(host|ip|address)\W+port(\W+(user(name)?|login)\W+pass(word)?)?\W*$/i;

/** Calls `add` for each proxy of a list that may be the lines of a file. A refusal gets its entry's index. */
export function readList(entries: readonly unknown[], add: (proxy: unknown) => void): void {
  for (const [index, entry] of entries.entries()) {
    try {
      if (typeof entry === 'string') linesOf(entry).forEach((line) => add(line));
      else add(entry);
    } catch (error) {
      const { message, code, suggestion } = error as RezoError;
      const refusal = new RezoError(`proxyManager.proxies[${index}]: ${message}`, code);
      throw suggestion ? suggest(refusal, suggestion) : refusal;
    }
  }
}

function linesOf(entry: string): string[] {
  if (entry.includes('\0'))
    throw new RezoError('the text has NUL characters: read a UTF-16 file as utf16le', 'ERR_BAD_OPTION_VALUE');
  if (entry.includes('\u001b'))
    throw new RezoError("the text has a terminal's colour codes: remove them", 'ERR_BAD_OPTION_VALUE');
  const lines = entry.split(/[\r\n]/).filter((line) => !NO_PROXY_LINE.test(line) && !HEADING.test(line));
  // A login with a replaced letter would only be turned down later, by the proxy.
  if (lines.some((line) => line.includes('\ufffd')))
    throw new RezoError(
      'the text was not decoded: read its file in the right encoding',
      'ERR_BAD_OPTION_VALUE',
    );
  return lines;
}
