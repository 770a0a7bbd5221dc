import { RezoError } from '../../../core/index';
import { isSessionMark, LAST_DATE } from '../rules/admission';
import type { CookieFields } from '../rules/types';
import { fromUtf8Bytes } from './encoding';

export interface SavedCookie extends CookieFields {
  creation?: Date;
  /** The site in whose pages a browser sends it, if it is partitioned. */
  partition?: string;
  /** It is for frames that lie within another site's, even in the pages of its own site. */
  isCrossSite?: boolean;
}

/** Why a line or record is not a cookie. It quotes nothing, because any part may be a credential. */
export interface Fault {
  fault: string;
}

/** One line or record of a file. A string as `content` is a Set-Cookie line. */
export interface FileEntry {
  /** `Line 3` or `Index 0`. */
  place: string;
  text: string;
  content: SavedCookie | string | Fault;
  /** The site that the text names for a cookie without a domain. */
  from?: URL;
  /** The JSON value that was read. */
  record?: unknown;
}

export function isFault(content: FileEntry['content']): content is Fault {
  return typeof content === 'object' && 'fault' in content;
}

export function unreadable(name: string, cause: string): RezoError {
  return new RezoError(`Cannot read cookies from ${name}: ${cause}`, 'ERR_COOKIE_FILE');
}

// The spellings of an expiry, a flag and a domain, which all formats share.

export const BAD_EXPIRY: Fault = { fault: 'The expiry is not an epoch, an ISO 8601 date or an HTTP date' };

/** Chromium's database counts microseconds from 1601. */
const WEBKIT_EPOCH = Date.UTC(1601, 0, 1);
/** For a session cookie, .NET and Go write the first day of the year 1. */
const AFTER_ZERO_DATE = Date.parse('0001-01-02');
const LONGEST_DATE = 100;
const SESSION = /^(?:|session|infinity|none|null)$/i;
const NUMBER = /^[+-]?\d+(?:[.,]\d*)?(?:e[+-]?\d+)?$/i;
const ISO_DATE =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(?:Z|UTC|GMT|([+-]\d\d):?(\d\d)?)?)?$/i;
const HTTP_DATE =
  /^(?:[a-z]{3,9},? )?(?:\d\d?[ -][a-z]{3}[ -]\d{2,4}|[a-z]{3} +\d\d?(?: \d{4})?) \d\d:\d\d:\d\d(?: \d{4})?( (?:GMT|UTC)(?:[+-]\d{4})?| [+-]\d{4})?(?: \(.*\))?$/i;

/** Returns `null` for a session cookie, and `undefined` for an invalid or ambiguous date, such as 01/02/2030. */
export function readExpiry(given: unknown): Date | null | undefined {
  if (given == null || given === Infinity) return null;
  if (typeof given === 'number') return fromEpoch(given);
  if (given instanceof Date) return toDate(given.getTime());
  if (typeof given !== 'string' || given.length > LONGEST_DATE) return undefined;
  const text = given.trim();
  if (SESSION.test(text)) return null;
  if (NUMBER.test(text)) return fromEpoch(Number(text.replace(',', '.')));
  // Windows PowerShell writes milliseconds like this.
  const dotNet = /^\/Date\((-?\d+)(?:[+-]\d{4})?\)\/$/.exec(text);
  if (dotNet) return toDate(Number(dotNet[1]));
  // A date without a zone is in UTC, so that a file means the same on every machine.
  const iso = ISO_DATE.exec(text);
  if (iso) {
    const [, day, time = '00:00', hours = '+00', minutes = '00'] = iso;
    return toDate(Date.parse(`${day}T${time}${hours}:${minutes}`));
  }
  if (/^\+\d{6}-[\d:.T-]+Z$/.test(text)) return toDate(Date.parse(text));
  const http = HTTP_DATE.exec(text);
  return http ? toDate(Date.parse(http[1] ? text : `${text} GMT`)) : undefined;
}

/** The size shows the unit. In the next smaller unit, each range would be a date before 2002. */
function fromEpoch(count: number): Date | null | undefined {
  if (count === 0 || count === -1) return null;
  if (count < 1e12) return toDate(count * 1000);
  if (count < 1e15) return toDate(count);
  return toDate(count / 1000 + (count < 1e16 ? 0 : WEBKIT_EPOCH));
}

function toDate(time: number): Date | null | undefined {
  if (isSessionMark(time) || time < AFTER_ZERO_DATE) return null;
  return Number.isNaN(time) ? undefined : new Date(Math.max(0, Math.min(Math.round(time), LAST_DATE)));
}

/** Returns `undefined` for a value that is neither true nor false. */
export function readFlag(given: unknown): boolean | undefined {
  if (typeof given === 'object') return undefined;
  const text = String(given).trim();
  if (/^(?:true|yes|1)$/i.test(text)) return true;
  return /^(?:false|no|0)$/i.test(text) ? false : undefined;
}

/** Removes the port that wget adds, because cookies ignore ports. */
export function readDomain(given: string, isFromWget: boolean = false): string {
  const domain = fromUtf8Bytes(given)
    .trim()
    .replace(/^\.(?!\.)/, '');
  // Python's name for a host without a dot.
  if (domain === 'localhost.local') return 'localhost';
  const bracketed = /^\[(.+)\](?::\d+)?$/.exec(domain);
  if (bracketed) return bracketed[1];
  const host = domain.replace(/:\d{1,5}$/, '');
  if (!host.includes(':')) return host;
  // wget writes no brackets, so only the file's header says whether `::1:8080` ends in a port.
  return isIpv6(host) && (isFromWget || !isIpv6(domain)) ? host : domain;
}

function isIpv6(host: string): boolean {
  return URL.canParse(`http://[${host}]`);
}
