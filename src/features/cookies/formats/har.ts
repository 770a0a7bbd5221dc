import { isObject } from '../../../runtime/kinds';
import { admit, type CookieSource } from '../rules/admission';
import { destinationOf, expiryOf, goesTo, idOf } from '../rules/matching';
import type { Cookie } from '../rules/types';
import { toUtf8Bytes } from './encoding';
import { isFault } from './fields';
import { pairCookie, readHeader } from './header';
import { type Fields, readRecord } from './record';

// A HAR file records traffic, so its cookies are those that the browser held when the recording ended.

interface Message {
  time: number;
  url: URL;
  fields: Fields;
  isRequest: boolean;
}

function objectsIn(list: unknown): Fields[] {
  return Array.isArray(list) ? list.filter(isObject) : [];
}

export function replayHar(entries: unknown[]): Cookie[] {
  const byDomain = new Map<string, Map<string, Cookie>>();
  const guessed = new Set<Cookie>();
  for (const { time, url, fields, isRequest } of messagesIn(entries)) {
    const destination = destinationOf(url, url.pathname);
    const labels = destination.host.split('.');
    const held = labels
      .flatMap((_label, index) => [...(byDomain.get(labels.slice(index).join('.'))?.values() ?? [])])
      .filter((cookie) => goesTo(cookie, destination));
    for (const source of isRequest ? sentIn(fields) : setBy(fields)) {
      const hasScope = typeof source === 'string' || Boolean(source.domain);
      const cookie = admit(source, isRequest && hasScope ? undefined : url, time);
      // The browser ignored it too.
      if (typeof cookie === 'string') continue;
      // Most recorders give a request's cookies no scope, which an earlier response may have shown.
      const known = isRequest && !hasScope ? held.filter(({ key }) => key === cookie.key) : [];
      if (known.length === 0) {
        const cookies = byDomain.get(cookie.domain!) ?? new Map<string, Cookie>();
        byDomain.set(cookie.domain!, cookies.set(idOf(cookie), cookie));
        // A cookie whose scope was guessed gives way to the one that a response sets.
        if (isRequest && !hasScope) guessed.add(cookie);
        else
          for (const old of held)
            if (guessed.has(old) && old.key === cookie.key && idOf(old) !== idOf(cookie))
              byDomain.get(old.domain!)!.delete(idOf(old));
      } else if (!known.some(({ value }) => value === cookie.value) && expiryOf(known[0]) > time) {
        known[0].value = cookie.value;
      }
    }
  }
  return [...byDomain.values()].flatMap((cookies) => [...cookies.values()]);
}

function messagesIn(entries: unknown[]): Message[] {
  const now = Date.now();
  const messages = objectsIn(entries).flatMap(({ startedDateTime, time, request, response }): Message[] => {
    if (!isObject(request) || !URL.canParse(String(request.url))) return [];
    const url = new URL(String(request.url));
    const start = Date.parse(String(startedDateTime)) || now;
    const end = start + Math.max(0, Number(time) || 0);
    return [
      { time: start, url, fields: request, isRequest: true },
      { time: end, url, fields: isObject(response) ? response : {}, isRequest: false },
    ];
  });
  return messages.filter(({ url }) => url.host).sort((a, b) => a.time - b.time);
}

/** Firefox joins the lines of a repeated header. */
function linesOf({ headers }: Fields, name: string): string[] {
  return objectsIn(headers)
    .filter((header) => String(header.name).toLowerCase() === name)
    .flatMap(({ value }) => value ?? [])
    .flatMap((value) => toUtf8Bytes(String(value)).split(/\r?\n/));
}

function sentIn(request: Fields): CookieSource[] {
  const lines = linesOf(request, 'cookie');
  const records = objectsIn(request.cookies);
  // Firefox unescapes the values in its list, so the header is the better source unless the list has scopes.
  if (lines.length > 0 && !records.some(({ domain }) => domain))
    return lines.flatMap((line) => readHeader(`Cookie: ${line}`)).filter((pair) => typeof pair !== 'string');
  return records.map(readRecord).flatMap((cookie) => {
    if (isFault(cookie)) return [];
    return cookie.domain ? cookie : pairCookie(cookie.key!, cookie.value!);
  });
}

function setBy(response: Fields): CookieSource[] {
  const lines = linesOf(response, 'set-cookie');
  if (lines.length > 0) return lines;
  const cookies = objectsIn(response.cookies).map(readRecord);
  // Here a domain is the Domain attribute, whether or not it has a dot.
  return cookies.flatMap((cookie) => (isFault(cookie) ? [] : { ...cookie, hostOnly: !cookie.domain }));
}
