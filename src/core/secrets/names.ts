import { BoundedMap } from '../../runtime/bounded-map';
import { listOf } from '../../runtime/kinds';

// The one rule for what is a credential. The patterns read a name as lower-case words with spaces between them.

/** Words that only add to the one before them, as in `password_confirmation` and `token_v2`. */
const FILLER = /( (\d+|v|value|string|header|hash|confirm|confirmation|again|repeat|new|old|plain|base|b))+$/;

/** These hold a credential whatever the value. Some are also found at the end of a longer word, as in `authtoken`. */
const CERTAIN =
  /(token|secret|passw(or)?d|pass ?phrase|phpsessid|jsessionid|(api|access|private|secret|auth|app|application|subscription|master|admin|license|signing|encryption|consumer|customer|functions) ?key|\b(auth|authori[sz]ation|authentication|bearer|credentials?|cookies?|pass|pwd|pw|passcode|pfx|jwt|t?otp|cv[cv]|(auth|authori[sz]ation|device) code|code verifier|client assertion|saml ?response))$/;

/** Ordinary words too, or only a part of the name. The value decides. */
const POSSIBLE =
  /(token|secret|passw(or)?d)s?\b|(api|access) ?key|sess(ion)? ?id|\b(auth|authori[sz]ation|credential|jwt)\b|(\b(keys?|code|session|signature|sig|sign|hmac|ticket|assertion|art api)|^(connect )?sid|^appid|dpop|saml ?request)$/;

/** These look like the names above, but only mark a place in a list, a request or a store, or are public. */
const HARMLESS =
  /\b((page|next|prev|previous|continuation|pagination|skip|delta|sync|idempotency|max|min|per|total|[be]os|pad|unk) ?token|(idempotency|public|publishable|sort|partition|row|range|cache|surrogate|object|routing|foreign|web ?socket) ?key|boarding pass|arn|address)$|^access control/;

/** A part of a path, a file name or a constant: words, or a short number, or both. */
const WORDS = /^([A-Z]?[a-z]{1,14}([A-Z][a-z]{2,14})*|[A-Z]{1,14})?\d{0,8}$/;

const TIMESTAMP = /^\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-][\d:]+)?$/;

/** What a name says of its value. */
type Verdict = 'secret' | 'depends' | 'ordinary';

const verdicts = /* @__PURE__ */ new BoundedMap<string, Verdict>(500);

function judge(name: string): Verdict {
  const words = name
    .replace(/%5[bd]/gi, ' ')
    .replace(/([a-z])([A-Z\d])|([A-Z])([A-Z][a-z]{2}|\d)/g, '$1$3 $2$4')
    .toLowerCase()
    .replace(/[^a-z\d]+/g, ' ')
    .trim()
    .replace(FILLER, '');
  if (HARMLESS.test(words)) return 'ordinary';
  return CERTAIN.test(words) ? 'secret' : POSSIBLE.test(words) ? 'depends' : 'ordinary';
}

/** Whether a value is long and random, unlike a sentence, a URL, a path, a file name, a time or an error code. */
export function looksLikeCredential(value: unknown): boolean {
  if (Array.isArray(value))
    return value.some((each) => typeof each === 'string' && looksLikeCredential(each));
  if (typeof value !== 'string' || /\s|:\/\/|\.[a-z][a-z\d]{1,4}$|^\/?[a-z]{4,}\/[\w/-]*$/.test(value))
    return typeof value === 'string' && value.includes('PRIVATE KEY-----');
  if (TIMESTAMP.test(value)) return false;
  const runs: string[] = value.match(/[\w+/=.~%:-]{16,}/g) ?? [];
  return runs.some((run) => !run.split(/[-_./:+]/).every((part) => WORDS.test(part)));
}

/**
 * Whether a header, param, field or path value is a credential. `also` has further names, in lower case. A name
 * such as `key` or `code` counts only with a value that looks like a credential.
 */
export function isSecret(name: string, value: unknown, also: readonly string[] = []): boolean {
  if (value == null || typeof value === 'boolean') return false;
  if (also.length > 0) {
    // A nested field is spelt `user[pin]` or `user.pin`, and may be escaped.
    const lower = name.toLowerCase();
    if ([lower, ...lower.split(/[[\].]|%5[bd]/)].some((each) => also.includes(each))) return true;
  }
  // The end of a name says what it holds, and a server may send a name of any length.
  const end = name.slice(-80);
  let verdict = verdicts.get(end);
  if (!verdict) verdicts.set(end, (verdict = judge(end)));
  return verdict === 'secret' || (verdict === 'depends' && looksLikeCredential(value));
}

/**
 * Whether a string in an object with a secret name is a part of the secret. Some members only describe it, and an
 * `authorization` or a `token` may be an ordinary record.
 */
export function isPartOfSecret(owner: string, name: string, value: string): boolean {
  if (
    /(name|type|title|status|format|scopes?|description|date|time|url|address|_at|edat)$|^expir/i.test(name)
  )
    return false;
  if (TIMESTAMP.test(value)) return false;
  const mayBeOrdinary = name !== owner && /(auth\w*|token|pass)$/i.test(owner);
  return !mayBeOrdinary || /^(value|key|data|raw)$/i.test(name) || looksLikeCredential(value);
}

/** The names, in lower case, that a config adds to the usual ones. */
export function ownSecrets(config: { redact?: string[]; sensitiveHeaders?: string[] }): string[] {
  const names = [...listOf(config.redact ?? []), ...listOf(config.sensitiveHeaders ?? [])];
  return names.map((name) => String(name).toLowerCase());
}
