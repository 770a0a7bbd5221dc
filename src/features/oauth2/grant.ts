import { basicAuthorization } from '../../core/adapter/request';
import { MASK, RezoError } from '../../core/errors/rezo-error';
import { maskProse } from '../../core/errors/secrets';
import type { RequestConfig } from '../../core/types/config';
import type { AxiosResponse } from '../../core/types/response';
import { isObject } from '../../runtime/kinds';
import { postForm } from './send';
import type { OAuth2Options, OAuth2Token } from './types';

type Fields = Record<string, unknown>;

const LONGEST_DESCRIPTION = 300;

/** RFC 6749, appendix B. */
function formEncode(text: string): string {
  return encodeURIComponent(text)
    .replace(/[!'()~]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`)
    .replace(/%20/g, '+');
}

const textOf = (value: unknown): string | undefined =>
  typeof value === 'string' && value ? value : undefined;

function fieldsOf({ data }: AxiosResponse): Fields {
  try {
    // A custom adapter may have parsed it.
    const parsed: unknown = typeof data === 'string' ? JSON.parse(data) : data;
    return isObject(parsed) ? parsed : {};
  } catch {
    return {};
  }
}

/** Why a response holds no token that can be used, if it does not. */
function faultOf(status: number, fields: Fields): string | undefined {
  if (status === 0 || (status >= 300 && status < 400))
    return 'a redirect, which is not followed with credentials';
  const error = textOf(fields.error);
  if (error) return [error, textOf(fields.error_description)].filter(Boolean).join(': ');
  if (status >= 400) return 'no OAuth error';
  if (!/^[ -~]+$/.test(textOf(fields.access_token) ?? '')) return 'no usable access_token in JSON';
  const type = textOf(fields.token_type) ?? 'bearer';
  return /^bearer$/i.test(type) ? undefined : `a token of the type ${type}, and not Bearer`;
}

/** Asks the token endpoint. Its errors are made anew, so they hold neither the request nor the response. */
export async function requestToken(
  options: OAuth2Options,
  refreshToken: string | undefined,
  call: RequestConfig,
  mayRetry: boolean,
): Promise<OAuth2Token> {
  const { clientId, clientSecret, clientAuth = 'basic' } = options;
  const scope = [options.scope ?? []].flat().join(' ') || undefined;
  const basic =
    clientSecret && clientAuth !== 'body'
      ? basicAuthorization(`${formEncode(clientId)}:${formEncode(clientSecret)}`)
      : undefined;
  const form = Object.entries({
    grant_type: refreshToken ? 'refresh_token' : 'client_credentials',
    refresh_token: refreshToken,
    scope,
    ...(!basic && { client_id: clientId, client_secret: clientSecret }),
    ...options.params,
  })
    .flatMap(([name, value]) => (value === undefined ? [] : `${formEncode(name)}=${formEncode(value)}`))
    .join('&');
  const headers = {
    Accept: 'application/json',
    'Content-Type': 'application/x-www-form-urlencoded',
    ...(basic && { Authorization: basic }),
  };

  // A server may quote what it refuses.
  const mask = (text: string, ...more: unknown[]): string =>
    [basic?.slice('Basic '.length), clientSecret, refreshToken, ...more]
      .flatMap((secret) => (textOf(secret) ? [secret as string, formEncode(secret as string)] : []))
      .reduce((masked, secret) => masked.split(secret).join(MASK), maskProse(text));

  const askedAt = Date.now();
  let response: AxiosResponse;
  try {
    response = await postForm(call, String(options.tokenUrl), headers, form, mayRetry);
  } catch (error) {
    const { message = String(error), code, response: refusal } = (error ?? {}) as RezoError;
    if (!refusal || refusal.status < 300)
      throw new RezoError(`The token request failed: ${mask(message)}`, code);
    response = refusal;
  }

  const { status } = response;
  const fields = fieldsOf(response);
  const fault = faultOf(status, fields);
  if (fault) {
    const told = mask(fault, fields.access_token, fields.refresh_token).replace(/[^ -~\xa0-\uffff]+/g, ' ');
    const message = `The token endpoint answered ${status} with ${told.slice(0, LONGEST_DESCRIPTION)}`;
    const code = /^[\w.-]{1,64}$/.test(textOf(fields.error) ?? '')
      ? mask(fields.error as string)
      : 'ERR_BAD_RESPONSE';
    throw Object.assign(new RezoError(message, code), { status });
  }
  // Some servers give the number as a string, and some give 0 for a token that does not expire.
  const lifetime = Number(fields.expires_in) * 1000;
  return {
    accessToken: fields.access_token as string,
    refreshToken: refreshToken && (textOf(fields.refresh_token) ?? refreshToken),
    expiresAt: lifetime > 0 ? askedAt + lifetime : undefined,
    scope: textOf(fields.scope) ?? scope,
  };
}
