import {
  type AxiosResponse,
  credentialsOf,
  headerOf,
  looksLikeCredential,
  type RequestConfig,
  type WireHeaders,
} from '../../../core/index';
import { quietly } from '../../../runtime/files/processes';
import { isPlainObject } from '../../../runtime/kinds';
import { isPassword, isToken, nameOf, type User, valueOf } from './users';

// What a call and its response say about a login.

const LONGEST_BODY: number = 64 * 1024;
const MOST_TOKENS = 20;
const LOGIN_PATH = /(log|sign)[-_]?in\b/i;
/** Other passwords are changed, or set for a new user. */
const PASSWORD_LOGIN_PATH = /(log|sign)[-_]?in\b|\b(sessions?|token|auth(enticate)?)\/?$/i;
const SECOND_STEP_PATH = /verif|\b(t?otp|mfa|2fa)/i;
/** Beside a password, what a user logs in with. Many ordinary forms have a field that is only called `token`. */
const PROOF = /pass|pw|secret|(id|refresh).?token|api.?key/i;
const ONE_TIME_CODE = /\bt?otp["=]/i;
const ACCOUNT = /(?:user(?:_?name)?|e?mail|login|account|phone)(?:\]|%5D)?(?:"\s*:\s*"|=)([^"&]*)/i;
const CSRF = /[cx]srf|authenticity|\b_token/i;
/** A token is known by its long words, which are the same in JSON, HTML and any scheme's header. */
const LONG_WORD = /[\w.~+-]{16,}/g;

const pathOf = ({ url }: RequestConfig): string => String(url).split('?')[0];

function textOf(body: unknown): string {
  // A layer further in may have parsed a response.
  const given = isPlainObject(body) ? quietly(() => JSON.stringify(body)) : body;
  const text = typeof given === 'string' || Buffer.isBuffer(given) ? given : '';
  return text.length <= LONGEST_BODY ? String(text) : '';
}

function credentialsIn(text: string): string[] {
  const params: unknown = quietly(() => JSON.parse(text)) ?? new URLSearchParams(text);
  // A value in someone's JSON may refuse to become text.
  return quietly(() => credentialsOf({ params }, [])) ?? [];
}

/** The credentials of such a name in a request's body. Most bodies have none, and need not be parsed. */
export function inBody({ data }: RequestConfig, name: RegExp): string[] {
  const text = textOf(data);
  return name.test(text) ? credentialsIn(text).filter((each) => name.test(nameOf(each))) : [];
}

/** Where a password is sent in a body, and for whom. */
export interface Account {
  path: string;
  name: string | undefined;
  isAtLoginPath: boolean;
}

export function accountOf(config: RequestConfig): Account | undefined {
  if (!inBody(config, PROOF).some(isPassword)) return undefined;
  const path = pathOf(config);
  return {
    path,
    name: ACCOUNT.exec(textOf(config.data))?.[1],
    isAtLoginPath: PASSWORD_LOGIN_PATH.test(path),
  };
}

/** Whether a call logs in where `earlier` did, as someone else. With a CSRF token, it needs the cookies all the same. */
export function isNextUser(config: RequestConfig, earlier: Account | undefined): boolean {
  const account = earlier?.isAtLoginPath && accountOf(config);
  if (!account || account.path !== earlier.path || account.name === earlier.name) return false;
  return !config.withXSRFToken && !CSRF.test(`${Object.keys(config.headers)} ${textOf(config.data)}`);
}

export function hasPasswordInHead({ auth, headers, params }: RequestConfig): boolean {
  if (auth || /^basic /i.test(headerOf(headers as unknown as WireHeaders, 'authorization') ?? ''))
    return true;
  return isPlainObject(params) && Object.keys(params).some((name) => isPassword(`${name.toLowerCase()}:`));
}

export const isLoginForm = (config: RequestConfig): boolean =>
  config.data != null &&
  ([LOGIN_PATH, SECOND_STEP_PATH].some((path) => path.test(pathOf(config))) ||
    ONE_TIME_CODE.test(textOf(config.data)) ||
    inBody(config, PROOF).length > 0);

export const isRefresh = ({ url, data }: RequestConfig): boolean =>
  /refresh|renew/i.test(`${url} ${textOf(data)}`);

export const spellingsOf = (credential: string): string[] => [
  valueOf(credential),
  ...(valueOf(credential).match(LONG_WORD) ?? []),
];

export interface Tokens {
  /** These are certainly tokens. */
  named: string[];
  /** Any other random word turns out to be one if a call is sent with it. */
  all: string[];
}

/** The tokens of an accepted response. What it repeats of the call's own credentials is none. */
export function tokensIn(response: AxiosResponse | undefined, user: User): Tokens {
  if (!response || response.status >= 400) return { named: [], all: [] };
  const { headers, data } = response;
  const text = textOf(data);
  const words = `${text} ${headers?.location}`.match(LONG_WORD)?.filter(looksLikeCredential) ?? [];
  const named = [...credentialsOf({ headers }, []), ...credentialsIn(text)].filter(isToken).map(valueOf);
  named.push(...words.filter((word) => /^eyJ[\w-]+\./.test(word)));
  const sent = user.flatMap((each) => each.split(':')).flatMap(spellingsOf);
  const isNew = (word: string): boolean => !sent.includes(word);
  return {
    named: named.filter(isNew),
    all: [...new Set([...named, ...words])].filter(isNew).slice(0, MOST_TOKENS),
  };
}
