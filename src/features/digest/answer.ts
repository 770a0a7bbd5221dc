import { createHash, hashOf } from '../../runtime/hash/hash';
import { decodeNamed, encodeNamed, encodeUtf8 } from '../../runtime/text/decode';
import { randomUuid } from '../../runtime/text/uuid';
import type { FeatureHopRequest } from '../custom/index';
import type { Challenge } from './challenge';

/** The account that `digest` logs in to. */
export interface DigestOptions {
  /**
   * The user name. One that is not ASCII is sent as `username*` if the server says `charset=UTF-8`, and
   * otherwise as UTF-8 in quotes.
   */
  username: string;
  /** The password. Only a hash that is made from it is sent. */
  password: string;
}

/** How one nonce has been used so far. */
export interface NonceUse {
  count: number;
  /** The client's first nonce. A `-sess` key is made of it, so it must not change. */
  cnonce?: string;
}

const quote = (text: string): string => `"${text.replace(/["\\]/g, '\\$&')}"`;
const toHex = (value: number, digits: number): string => value.toString(16).padStart(digits, '0');

/** UTF-8, with one character for each byte. */
const toByteText = (text: string): string => decodeNamed(encodeUtf8(text), 'latin1')!;

const randomNonce = (): string => randomUuid().replace(/-/g, '');

/** RFC 7616, 3.4. Older servers know no `username*`, and take the bytes in quotes. */
function userField(user: string, { isUtf8 }: Challenge): string {
  if (!(isUtf8 ? /[^ -~]/ : /[^ -~\x80-\xff]/).test(user)) return `username=${quote(user)}`;
  const escaped = user.replace(/[^\w.~-]/g, (byte) => `%${toHex(byte.charCodeAt(0), 2).toUpperCase()}`);
  return `username*=UTF-8''${escaped}`;
}

async function hashBody({ body }: FeatureHopRequest, algorithm: string): Promise<string> {
  const hash = createHash(algorithm)!;
  for await (const chunk of body?.open() ?? []) {
    // The request is about to fail for this, so the rest need not be read.
    if (!body!.canResend) break;
    hash.update(chunk);
  }
  return hash.digest('hex');
}

/** The Authorization header that answers `challenge` for one request. */
export async function answer(
  request: FeatureHopRequest,
  challenge: Challenge,
  use: NonceUse,
  { username, password }: DigestOptions,
): Promise<string> {
  const { realm, nonce, opaque, algorithm, qop, isSession } = challenge;
  // Taken before anything is awaited, so that requests in flight together have different counts.
  const count = toHex(++use.count, 8);
  const cnonce = isSession ? (use.cnonce ??= randomNonce()) : randomNonce();
  const digestOf = (...parts: string[]): string | Promise<string> =>
    hashOf(challenge.hash, encodeNamed(parts.join(':'), 'latin1'));
  const [user, secret] = [username, password].map((text) =>
    toByteText(challenge.isUtf8 ? text.normalize('NFC') : text),
  );
  const uri = request.url.replace(/^[^/]*\/\/[^/]*/, '');

  const userKey = await digestOf(user, realm, secret);
  const key = isSession ? await digestOf(userKey, nonce, cnonce) : userKey;
  const content = qop === 'auth-int' ? [await hashBody(request, challenge.hash)] : [];
  const target = await digestOf(request.method, uri, ...content);
  const response = await digestOf(key, nonce, ...(qop ? [count, cnonce, qop] : []), target);

  const fields = [
    challenge.hashesUser ? `username="${await digestOf(user, realm)}"` : userField(user, challenge),
    `realm=${quote(realm)}`,
    `nonce=${quote(nonce)}`,
    `uri=${quote(uri)}`,
    algorithm && `algorithm=${algorithm}`,
    qop && `qop=${qop}, nc=${count}`,
    (qop || isSession) && `cnonce="${cnonce}"`,
    `response="${response}"`,
    opaque !== undefined && `opaque=${quote(opaque)}`,
    challenge.hashesUser && 'userhash=true',
  ];
  return `Digest ${fields.filter(Boolean).join(', ')}`;
}
