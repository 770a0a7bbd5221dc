import { trimBlanks } from '../../../core/index';
import type { CookieSource } from '../rules/admission';
import type { FileEntry } from './fields';
import { HEADER_NAME, readHeader } from './header';
import { isNetscapeLine } from './netscape';

// Whole requests and responses as people copy them: a block of headers, or a curl command.

const CURL = /^\s*(?:(?:\$ )?curl(?:\.exe)?|-H|-b|--header|--cookie) /;
/** The header as a property, as in "Copy as fetch". */
const PROPERTY = /^["']?cookie["']?: *(["'])(.*)\1,?$/i;
const FIRST_LINE = /^(?:[A-Z]+ \S+ HTTP\/[\d.]+$|HTTP\/[\d.]+ \d{3})/;
const ANY_HEADER = /^:?[\w-]+:(?: |$)/;
const SHELL_WORD = /\$'((?:[^'\\]|\\.)*)'|'([^']*)'|"((?:[^"\\]|\\.)*)"|([^\s'"]+)/gs;
const LONGEST_COMMAND = 1024 * 1024;

/** `from` is the site that the text names, which serves if the program names none. */
export function toEntries(sources: CookieSource[], place: string, from: URL | undefined): FileEntry[] {
  return sources.map((source) => {
    const text = typeof source === 'string' ? source : `${source.key}=${source.value}`;
    return { place, text, content: source, from };
  });
}

export function siteAt(address: string | undefined): URL | undefined {
  const url = address?.includes('://') ? address : `https://${address ?? ''}`;
  return URL.canParse(url) && new URL(url).host ? new URL(url) : undefined;
}

/** Whether one line is more than a header's name and value. */
export function isCode(line: string): boolean {
  return CURL.test(line) || PROPERTY.test(line);
}

/** Returns `undefined` unless the text is a curl command, or a block of headers with cookies among them. */
export function readPasted(text: string, lines: string[]): FileEntry[] | undefined {
  return CURL.test(text) && text.length < LONGEST_COMMAND ? readCommand(text) : readBlock(lines);
}

function readBlock(given: string[]): FileEntry[] | undefined {
  // `curl -v` marks each line with its direction.
  const lines = given.map((line) =>
    trimBlanks(line)
      .replace(/^[<>](?: |$)/, '')
      .replace(PROPERTY, (_all, _quote, value: string) => `Cookie: ${value.replace(/\\(.)/g, '$1')}`),
  );
  // Chrome's Headers tab puts a name and its value on two lines.
  for (const [index, line] of lines.entries()) {
    if (!/^(?:(?:set-)?cookie|host|:authority):?$/i.test(line) || !lines[index + 1]) continue;
    if (ANY_HEADER.test(lines[index + 1])) continue;
    lines[index] = `${line.replace(/:$/, '')}: ${lines[index + 1]}`;
    lines[index + 1] = '';
  }
  // A long header may have been wrapped.
  for (let index = 1, start = 0; index < lines.length; index++) {
    if (!/^cookie:/i.test(lines[start]) || !/^[^\s=;:]+=/.test(lines[index])) start = index;
    else lines[index] = `Cookie: ${lines[index]}`;
  }
  const isOther = (line: string): boolean =>
    FIRST_LINE.test(line) || (ANY_HEADER.test(line) && !/^(?:set-)?cookie3?:/i.test(line));
  const isCookie = (line: string): boolean => HEADER_NAME.test(line);
  const isBlock = lines.some(
    (line, index) => isOther(line) || (isCookie(line) && line !== trimBlanks(given[index])),
  );
  // In a cookie file with some headers pasted in, each line must be read or reported.
  const isOfFile = (line: string): boolean =>
    line.includes('\t') || isNetscapeLine(line) || /^set-cookie3:/i.test(line);
  if (!isBlock || !lines.some(isCookie) || lines.some(isOfFile)) return undefined;
  const host = lines.map((line) => /^(?:host|:authority): *(\S+)$/i.exec(line)?.[1]).find(Boolean);
  return lines.flatMap((line, index) =>
    isCookie(line) ? toEntries(readHeader(line), `Line ${index + 1}`, siteAt(host)) : [],
  );
}

function readCommand(command: string): FileEntry[] {
  // For cmd.exe, browsers put a caret before each special character.
  const words = wordsOf(command.includes('^"') ? command.replace(/\^(.)/gs, '$1') : command);
  const from = siteAt(words.find((word) => /^https?:\/\//i.test(word)));
  const sources = words.flatMap((word, index) => {
    const option = words[index - 1];
    if ((option === '-b' || option === '--cookie') && word.includes('='))
      return readHeader(`Cookie: ${word}`);
    return (option === '-H' || option === '--header') && HEADER_NAME.test(word) ? readHeader(word) : [];
  });
  if (sources.length > 0) return toEntries(sources, 'The command', from);
  return [{ place: 'The command', text: 'curl', content: { fault: 'It sends no cookies' } }];
}

function wordsOf(command: string): string[] {
  const words: string[] = [];
  let end = -1;
  for (const match of command.matchAll(SHELL_WORD)) {
    const [all, escaped, single, double, bare] = match;
    const piece = single ?? bare ?? double?.replace(/\\(["\\$`])/g, '$1') ?? unescape(escaped);
    words.push(match.index === end ? words.pop() + piece : piece);
    end = match.index + all.length;
  }
  return words;
}

/** The escapes that browsers write inside `$'…'`. */
function unescape(text: string): string {
  return text.replace(
    /\\(?:u([\da-f]{4})|x([\da-f]{2})|([0-7]{3})|(.))/gis,
    (_all, unit, byte, octal, plain) =>
      plain ?? String.fromCharCode(octal ? parseInt(octal, 8) : parseInt(unit ?? byte, 16)),
  );
}
