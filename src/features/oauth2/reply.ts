import type { AxiosResponse } from '../../core/index';
import { isObject } from '../../runtime/kinds';

type Fields = Record<string, unknown>;

/** What a token endpoint has answered, in whichever shape it writes that. */
export interface Reply {
  status: number;
  accessToken: string | undefined;
  refreshToken: string | undefined;
  expiresAt: number | undefined;
  scope: string | undefined;
  /** The server's code for its refusal. */
  error: string | undefined;
  /** Why the reply holds no token that can be used, if it does not. */
  fault: string | undefined;
}

/** These need a proof with each request, or are no access tokens. Any other name, such as `bot`, means Bearer. */
const NOT_BEARER = /^(dpop|pop|mac|n_a)$/i;

const firstText = (...values: unknown[]): string | undefined =>
  values.find((value): value is string => typeof value === 'string' && value !== '');

/** Some servers write `accessToken` or `AccessToken`. A field that has the standard name comes first. */
function asFields(value: unknown): Fields {
  if (!isObject(value)) return {};
  const renamed = Object.entries(value).flatMap(([name, field]) => {
    const words = /^(access|refresh|token|expires)(token|type|in|on|at)$/.exec(name.toLowerCase());
    return words ? [[`${words[1]}_${words[2]}`, field]] : [];
  });
  return { ...Object.fromEntries(renamed), ...value };
}

/** JSON or a form. Servers label both wrongly, so the Content-Type plays no part. */
function parse(data: unknown): Fields {
  // A custom adapter may have parsed it.
  if (typeof data !== 'string') return asFields(data);
  try {
    return asFields(JSON.parse(data));
  } catch {
    return asFields(Object.fromEntries(new URLSearchParams(data.trim())));
  }
}

/** Slack puts a user's token in `authed_user`, and gateways wrap the reply in `data`. Among several, we do not guess. */
function tokenFieldsOf(fields: Fields): Fields {
  const hasToken = (each: Fields): unknown => each.access_token || each.refresh_token;
  const nested = Object.values(fields).map(asFields).filter(hasToken);
  return !hasToken(fields) && nested.length === 1 ? nested[0] : fields;
}

/** The numbers may come as text. A lifetime of 0 stands for a token that does not expire. */
function expiryOf(token: Fields, askedAt: number): number | undefined {
  const end = token.expires_on ?? token.expires_at;
  // Seconds since 1970 have ten digits, and milliseconds have thirteen.
  const endsAt = Number(end) * (Number(end) < 1e12 ? 1000 : 1);
  const times = [
    askedAt + Number(token.expires_in) * 1000,
    Number.isNaN(endsAt) ? Date.parse(String(end)) : endsAt,
  ];
  return times.find((time) => time > askedAt);
}

export function readReply({ status, data }: AxiosResponse, askedAt: number): Reply {
  const fields = parse(data);
  const token = tokenFieldsOf(fields);
  const accessToken = firstText(token.access_token)?.replace(/^bearer +/i, '');
  const type = firstText(token.token_type) ?? '';
  // Apigee writes `ErrorCode` and `Error`, or a `fault`. Others make `error` an object.
  const inner = asFields(fields.error ?? fields.fault);
  const error = firstText(
    fields.error,
    fields.ErrorCode,
    inner.code,
    inner.status,
    inner.type,
    asFields(inner.detail).errorcode,
  );
  const description = firstText(
    fields.error_description,
    fields.Error,
    inner.message,
    inner.faultstring,
    fields.message,
  );
  const explained = (what: string): string => (description ? `${what}: ${description}` : what);

  let fault: string | undefined;
  if (status === 0 || (status >= 300 && status < 400))
    fault = 'a redirect, which is not followed with credentials';
  else if (status >= 400 || firstText(fields.error)) fault = explained(error ?? 'no OAuth error');
  else if (!/^[ -~]+$/.test(accessToken ?? '')) fault = explained(error ?? 'no usable access_token');
  else if (NOT_BEARER.test(type)) fault = `a token of the type ${type}, and not Bearer`;

  return {
    status,
    accessToken,
    refreshToken: firstText(token.refresh_token, fields.refresh_token),
    expiresAt: expiryOf(token, askedAt),
    scope: firstText(Array.isArray(token.scope) ? token.scope.join(' ') : token.scope),
    error,
    fault,
  };
}
