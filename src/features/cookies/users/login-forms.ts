import {
  type AxiosResponse,
  credentialsOf,
  fullUrl,
  looksLikeCredential,
  type RequestConfig,
} from '../../../core/index';
import { quietly } from '../../../runtime/files/processes';
import { isPlainObject } from '../../../runtime/kinds';
import { isPassword, isToken, type User, valueOf } from './users';

// What a call and its response say about who logs in.

const LONGEST_BODY: number = 64 * 1024;
const MOST_TOKENS = 20;
const LOGIN_PATH = /(log|sign)[-_]?(in|up)\b|register/i;
/** Tested on a path, a space and a body. */
const SECOND_STEP = /^\S*verif|\b(t?otp|mfa|2fa)/i;
/** GraphQL and RPC services have one URL for all their forms. */
const OPERATION = /"(query|operationName|method|action)":\s*"[^"(]{0,80}/;
const CSRF = /[cx]srf|authenticity|\b_token/i;
/** A token is known by its long words, which are the same in JSON, HTML and any scheme's header. */
const LONG_WORD = /[\w.~+-]{16,}/g;

function textOf(body: unknown): string {
  // A layer further in may have parsed a response.
  const given = isPlainObject(body) ? quietly(() => JSON.stringify(body)) : body;
  const text = typeof given === 'string' || Buffer.isBuffer(given) ? given : '';
  return text.length <= LONGEST_BODY ? String(text) : '';
}

function credentialsIn(text: string): string[] {
  try {
    return credentialsOf({ params: JSON.parse(text) }, []);
  } catch {
    return credentialsOf({ params: new URLSearchParams(text) }, []);
  }
}

/** Most bodies have no such name, and need not be parsed. */
const sentCredentials = ({ data }: RequestConfig, name: RegExp): string[] =>
  name.test(textOf(data)) ? credentialsIn(textOf(data)) : [];

export const refreshTokensOf = (config: RequestConfig): string[] =>
  sentCredentials(config, /refresh/i).filter((each) => /^[^:]*refresh(.?token)?:/.test(each));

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

/** Most responses do not, and need not be parsed. */
export const mentionsToken = (response: AxiosResponse | undefined): boolean =>
  /token|jwt|authorization|eyJ/i.test(`${Object.keys(response?.headers ?? {})} ${textOf(response?.data)}`);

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

/** The name of every form with a password at a path such as `/login`. */
export const PLAIN_LOGIN = 'login';

export interface Form {
  /** Equal for all who log in through it. */
  name: string;
  /** Equal for two logins of one user. Only a password shows that. */
  proof: string | undefined;
  /** By its path, or as a second step. */
  saysLogin: boolean;
  /** Any other form is a login only if its response holds a token, and a call is sent with that. */
  looksLikeLogin: boolean;
  /** It has a CSRF token, so the server refuses it without the cookies that go with that. */
  needsCookies: boolean;
}

export function formOf(config: RequestConfig, user: User): Form | undefined {
  const { url, data, headers, withXSRFToken } = config;
  if (data == null) return undefined;
  const [path, text] = [String(url).split('?')[0], textOf(data)];
  const hasPassword = sentCredentials(config, /pass|pw/i).some(isPassword);
  const isPlainLogin = hasPassword && LOGIN_PATH.test(path);
  const saysLogin = LOGIN_PATH.test(path) || SECOND_STEP.test(`${path} ${text}`);
  return {
    name: isPlainLogin ? PLAIN_LOGIN : `${hasPassword} ${path} ${OPERATION.exec(text)?.[0]}`,
    proof: hasPassword ? [fullUrl(config), ...withoutTokens(config, user), text].join('\n') : undefined,
    saysLogin,
    looksLikeLogin: hasPassword || saysLogin || refreshTokensOf(config).length > 0,
    needsCookies: Boolean(withXSRFToken) || CSRF.test(`${Object.keys(headers)} ${text}`),
  };
}

/** Whether a password is sent outside the body. */
export const sendsPassword = ({ auth, headers, params }: RequestConfig): boolean =>
  Boolean(auth) ||
  /^basic /i.test(String(headers.get('authorization'))) ||
  (isPlainObject(params) && Object.keys(params).some((name) => isPassword(`${name.toLowerCase()}:`)));

export const withoutTokens = (config: RequestConfig, user: User): User =>
  sendsPassword(config) ? user : user.filter((each) => !isToken(each));

/** Whether `form` is the way in which a user of `login` logs in. */
export const isLoginLike = (form: Form | undefined, login: Form | undefined): form is Form =>
  form !== undefined && [PLAIN_LOGIN, login?.name].includes(form.name);

export const isSameUser = (one: Form | undefined, other: Form | undefined): boolean =>
  one?.proof !== undefined && one.proof === other?.proof;

/** Any other token in a body may have been made for another user. */
export const isRefresh = ({ url, data }: RequestConfig): boolean =>
  /refresh|renew/i.test(`${url} ${textOf(data)}`);
