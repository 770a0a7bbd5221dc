import { suggest, unsendable } from '../../core/index';

/** A URL as it is sent, and its parts as the signer takes them. */
export interface Target {
  url: string;
  path: string;
  query: Record<string, string[]>;
}

/** What a URL parser removes or replaces. In the key of an object, S3 takes each of these as it is. */
const REWRITTEN: [what: string, pattern: RegExp][] = [
  ['a tab or a line break', /[\t\n\r]/],
  ['a #', /#/],
  ['a backslash', /^[^?]*\\/],
  ['a . or .. segment', /^[^?]*\/(\.|%2e){1,2}(\/|\?|$)/i],
  ['a space or a control character at its end', /[^!-\uffff]$/],
  ['half of a surrogate pair', /\p{Cs}/u],
];

/** Throws if `address`, as the program wrote it, would reach another object than the one that it names. */
export function checkKey(address: string): void {
  const target = address.replace(/^[^/]*\/\/[^/\\?#]*/, '');
  const [what] = REWRITTEN.find(([, pattern]) => pattern.test(target)) ?? [];
  if (!what) return;
  const error = unsendable(`awsSigV4 refuses an S3 URL with ${what}, because it would name another object`);
  throw suggest(error, 'Give the key in pathParams, or escape all of it with encodeURIComponent.');
}

/** S3 signs the key of an object in one spelling: all but the unreserved characters are escaped, once. */
function spellKey(path: string): string {
  return path.replace(/%([\da-f]{2})|[^\w.~/-]/gi, (match, escaped: string | undefined) => {
    const code = escaped ? parseInt(escaped, 16) : match.charCodeAt(0);
    const character = String.fromCharCode(code);
    return /[\w.~-]/.test(character) ? character : `%${code.toString(16).toUpperCase().padStart(2, '0')}`;
  });
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw unsendable('awsSigV4 cannot sign a query that is not UTF-8');
  }
}

export function toTarget({ origin, pathname, search }: URL, isS3: boolean): Target {
  // Services differ on whether a plus is a space, on a semicolon, and on a percent sign that escapes nothing.
  const plainSearch = search
    .replace(/\+/g, '%20')
    .replace(/;/g, '%3B')
    .replace(/%(?![\da-f]{2})/gi, '%25');
  const query: Target['query'] = Object.create(null);
  for (const pair of plainSearch.slice(1).split('&').filter(Boolean)) {
    const [name, ...value] = pair.split('=');
    (query[decode(name)] ??= []).push(decode(value.join('=')));
  }
  const path = isS3 ? spellKey(pathname) : pathname;
  // To S3 an escaped slash is a slash. It is sent escaped, so that `..%2F` cannot climb out of a folder.
  return { url: origin + path + plainSearch, path: isS3 ? path.replace(/%2F/g, '/') : path, query };
}
