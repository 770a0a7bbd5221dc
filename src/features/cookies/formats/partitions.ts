import { isSubdomain } from '../rules/matching';
import { type FileEntry, isFault, type SavedCookie } from './fields';
import { siteAt } from './pasted';

// A browser keeps a site's cookie once for visits to that site, and once for each other site that embeds it.

const cookieOf = ({ content }: FileEntry): SavedCookie =>
  typeof content === 'string' || isFault(content) ? {} : content;

const placeOf = ({ domain, path, key }: SavedCookie): string => `${domain};${path};${key}`;

function isEmbedded({ partition, isCrossSite, domain = '' }: SavedCookie): boolean {
  const site = partition && siteAt(partition)?.hostname;
  return Boolean(site) && (isCrossSite || (domain !== site && !isSubdomain(domain!, site!)));
}

/** A jar takes the last of several entries for one cookie. A client visits the site itself. */
export function withOwnPartitionLast(entries: FileEntry[]): FileEntry[] {
  const cookies = entries.map(cookieOf);
  if (!cookies.some(isEmbedded)) return entries;
  const visited = new Set(cookies.filter((cookie) => !isEmbedded(cookie)).map(placeOf));
  const rankOf = (cookie: SavedCookie): number =>
    Number(!isEmbedded(cookie) || !visited.has(placeOf(cookie)));
  return entries.toSorted((one, other) => rankOf(cookieOf(one)) - rankOf(cookieOf(other)));
}
