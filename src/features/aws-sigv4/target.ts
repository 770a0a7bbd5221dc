import { unsendable } from '../../core/errors/failures';

/** A URL as it is sent, and its parts as the signer takes them. */
export interface Target {
  url: string;
  path: string;
  query: Record<string, string[]>;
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
  // Services differ on whether a plus is a space, and on a percent sign that escapes nothing.
  const plainSearch = search.replace(/\+/g, '%20').replace(/%(?![\da-f]{2})/gi, '%25');
  const query: Target['query'] = Object.create(null);
  for (const pair of plainSearch.slice(1).split('&').filter(Boolean)) {
    const [name, ...value] = pair.split('=');
    (query[decode(name)] ??= []).push(decode(value.join('=')));
  }
  const path = isS3 ? spellKey(pathname) : pathname;
  // To S3 an escaped slash is a slash. It is sent escaped, so that `..%2F` cannot climb out of a folder.
  return { url: origin + path + plainSearch, path: isS3 ? path.replace(/%2F/g, '/') : path, query };
}
