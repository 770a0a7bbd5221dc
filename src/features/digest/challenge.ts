import { notSupported, readParameters } from '../../core/index';
import { createHash } from '../../runtime/hash/hash';

type Header = string | string[] | undefined;
type Fields = Map<string, string>;

/** Its text has one character for each byte, as a header's has. */
export interface Challenge {
  realm: string;
  nonce: string;
  opaque: string | undefined;
  /** As the server spelt it. */
  algorithm: string | undefined;
  /** The runtime's name for the hash. */
  hash: string;
  isSession: boolean;
  /** A server of RFC 2069 offers none. */
  qop: string | undefined;
  isStale: boolean;
  isUtf8: boolean;
  hashesUser: boolean;
}

/** Strongest first. */
const HASHES = [
  ['sha-512-256', 'sha512-256'],
  ['sha-256', 'sha256'],
  ['md5', 'md5'],
];

/** RFC 9110, 11.6.1. A word without a value begins the next scheme. Fields before any scheme come under ''. */
function parseSchemes(header: Header): [scheme: string, fields: Fields][] {
  const schemes: [string, Fields][] = [['', new Map()]];
  for (const [name, value] of readParameters(String(header ?? ''), ', \t')) {
    if (value === undefined) schemes.push([name, new Map()]);
    else schemes[schemes.length - 1][1].set(name, value);
  }
  return schemes;
}

function toChallenge(fields: Fields, name: string, hash: string): Challenge | undefined {
  const lower = (field: string): string | undefined => fields.get(field)?.toLowerCase();
  const algorithm = lower('algorithm') ?? 'md5';
  const isSession = algorithm === `${name}-sess`;
  const offered = lower('qop')?.match(/[^\s,]+/g);
  const qop = ['auth', 'auth-int'].find((each) => offered?.includes(each));
  if ((algorithm !== name && !isSession) || (offered && !qop) || !createHash(hash)) return undefined;
  return {
    realm: fields.get('realm') ?? '',
    nonce: fields.get('nonce')!,
    opaque: fields.get('opaque'),
    algorithm: fields.get('algorithm'),
    hash,
    isSession,
    qop,
    isStale: lower('stale') === 'true',
    isUtf8: lower('charset') === 'utf-8',
    hashesUser: lower('userhash') === 'true',
  };
}

/** The strongest Digest challenge in a WWW-Authenticate header. It throws if none of them can be answered. */
export function chooseChallenge(header: Header): Challenge | undefined {
  const offers = parseSchemes(header)
    .filter(([scheme, fields]) => scheme === 'digest' && fields.has('nonce'))
    .map(([, fields]) => fields);
  if (offers.length === 0) return undefined;
  for (const [name, hash] of HASHES) {
    const challenge = offers.map((fields) => toChallenge(fields, name, hash)).find(Boolean);
    if (challenge) return challenge;
  }
  const asked = JSON.stringify({ algorithm: offers[0].get('algorithm') ?? 'MD5', qop: offers[0].get('qop') });
  throw notSupported(`The server's Digest challenge ${asked}`, 'by digest on this runtime');
}

/** The nonce that an Authentication-Info header gives for the next request. */
export function nextNonceOf(header: Header): string | undefined {
  return parseSchemes(header)[0][1].get('nextnonce');
}
