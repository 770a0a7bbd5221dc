import { type AxiosResponse, credentialsOf, type RequestConfig } from '../../../core/index';
import { isPassword, isToken, type User, valueOf } from './users';

// What the bodies of a call say about who logs in.

const LONGEST_BODY: number = 64 * 1024;
const LOGIN_PATH = /(log|sign)[-_]?in\b/i;
/** A refresh, or the second step of a login. Any other token in a body may have been made for another user. */
const RENEWAL = /refresh|renew|verif|otp|mfa|2fa/i;
/** GraphQL and RPC services have one URL for all their forms. */
const OPERATION = /"(query|operationName|method|action)":\s*"[^"]{0,80}/;

const textOf = (body: unknown): string =>
  typeof body === 'string' && body.length <= LONGEST_BODY ? body : '';

function fieldsOf(body: unknown): unknown {
  if (typeof body !== 'string') return body;
  try {
    return JSON.parse(textOf(body));
  } catch {
    return new URLSearchParams(textOf(body));
  }
}

/** Most bodies have no such name, and need not be parsed. */
const credentialsIn = ({ data }: RequestConfig, name: RegExp): string[] =>
  name.test(textOf(data)) ? credentialsOf({ params: fieldsOf(data) }, []) : [];

const hasPassword = (config: RequestConfig): boolean => credentialsIn(config, /pass|pw/i).some(isPassword);

export const refreshTokensOf = (config: RequestConfig): string[] =>
  credentialsIn(config, /refresh/i).filter((each) => /^[^:]*refresh.?token:/.test(each));

export const tokensIn = ({ headers, data }: AxiosResponse): string[] =>
  credentialsOf({ headers, params: fieldsOf(data) }, [])
    .filter(isToken)
    .map(valueOf);

export const isRenewal = (config: RequestConfig): boolean =>
  RENEWAL.test(`${config.url} ${textOf(config.data)}`) && !hasPassword(config);

export interface LoginForm {
  /** Equal for all who log in through this form. */
  name: string;
  /** Equal for two logins of one user. Only a password shows that. */
  proof: string | undefined;
}

/** The form, if the call looks like a login. One that has a token may be making another user's account. */
export function formOf(config: RequestConfig, user: User): LoginForm | undefined {
  const { url, params, data, auth } = config;
  if (data == null || (!auth && user.some(isToken))) return undefined;
  const path = String(url).split('?')[0];
  const name = `${path} ${OPERATION.exec(textOf(data))?.[0]}`;
  if (hasPassword(config))
    return { name: `password ${name}`, proof: params ? undefined : [url, ...user, data].join('\n') };
  const isLogin = !auth && (LOGIN_PATH.test(path) || refreshTokensOf(config).length > 0);
  return isLogin ? { name, proof: undefined } : undefined;
}

export const isSameUser = (one: LoginForm | undefined, other: LoginForm | undefined): boolean =>
  one?.proof !== undefined && one.proof === other?.proof;
