import {
  type AxiosResponse,
  basicAuthorization,
  isSecret,
  MASK,
  Masker,
  RezoError,
  checkOption,
  type Check,
  isText,
} from '../../core/index';
import { isPlainObject } from '../../runtime/kinds';
import { readReply, type Reply } from './reply';
import { postForm, type Sending } from './send';
import type { OAuth2Options, OAuth2Token } from './types';

/** A token, or why there is none. Even a reply that is refused may have replaced the refresh token. */
export type Grant = { token: OAuth2Token } | { refusal: RezoError; refreshToken: string | undefined };

export const STRINGS: Check = {
  takes: 'an object of strings',
  accepts: (value) => isPlainObject(value) && Object.values(value).every(isText),
};

const LONGEST_DESCRIPTION = 300;

/** RFC 6749, appendix B. */
function formEncode(text: string): string {
  return encodeURIComponent(text)
    .replace(/[!'()~]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`)
    .replace(/%20/g, '+');
}

/** Besides `invalid_client`, Keycloak says `unauthorized_client`, Slack `bad_client_secret`, and some only 401. */
const refusesClient = ({ status, error = '', fault }: Reply): boolean =>
  fault !== undefined && (/client/i.test(error) || (status === 401 && error !== 'invalid_grant'));

/** Asks for tokens. Its errors are made anew, so they hold neither the request nor the response. */
export class TokenEndpoint {
  readonly #options: OAuth2Options;
  /** The Basic credentials to try. RFC 6749 has them form-encoded, but many servers do not decode them. */
  #spellings: string[] = [];

  constructor(options: OAuth2Options) {
    this.#options = options;
    const { clientId, clientSecret, clientAuth } = options;
    if (!clientSecret || clientAuth === 'body') return;
    const pairs = [`${formEncode(clientId)}:${formEncode(clientSecret)}`, `${clientId}:${clientSecret}`];
    this.#spellings = [...new Set(pairs)].map((pair) => basicAuthorization(pair));
  }

  async request(refreshToken: string | undefined, sending: Sending): Promise<Grant> {
    const { clientId, clientSecret, tokenUrl, headers, params: source } = this.#options;
    const scope = [this.#options.scope ?? []].flat().join(' ') || undefined;
    const [first, second] = this.#spellings;
    const secrets = [
      first?.slice('Basic '.length),
      second?.slice('Basic '.length),
      clientSecret,
      refreshToken,
    ];
    // A server may quote what it refuses.
    const mask = (text: string): string =>
      secrets
        .flatMap((secret) => (secret ? [secret, formEncode(secret)] : []))
        .reduce((masked, secret) => masked.split(secret).join(MASK), new Masker().text(text));

    const ask = async (basic: string | undefined): Promise<Reply> => {
      const params = typeof source === 'function' ? await source() : source;
      checkOption('oauth2.params()', params, STRINGS);
      for (const [name, value] of Object.entries({ ...headers, ...params }))
        if (isSecret(name, value)) secrets.push(value);
      const form = Object.entries({
        grant_type: refreshToken ? 'refresh_token' : 'client_credentials',
        refresh_token: refreshToken,
        scope,
        ...(!basic && { client_id: clientId, client_secret: clientSecret }),
        ...params,
      })
        .flatMap(([name, value]) => (value === undefined ? [] : `${formEncode(name)}=${formEncode(value)}`))
        .join('&');
      const askedAt = Date.now();
      let response: AxiosResponse;
      try {
        response = await postForm(
          String(tokenUrl),
          { ...(basic && { Authorization: basic }), ...headers },
          form,
          sending,
        );
      } catch (error) {
        const { message = String(error), code, response: refusal } = (error ?? {}) as RezoError;
        if (!refusal || refusal.status < 300)
          throw new RezoError(`The token request failed: ${mask(message)}`, code);
        response = refusal;
      }
      return readReply(response, askedAt);
    };

    let basic = first;
    let reply = await ask(basic);
    if (second && refusesClient(reply) && !reply.refreshToken) reply = await ask((basic = second));
    if (basic && (!reply.fault || reply.error === 'invalid_grant')) this.#spellings = [basic];

    const { status, accessToken, expiresAt, error = '', fault } = reply;
    const latest = refreshToken && (reply.refreshToken ?? refreshToken);
    if (!fault)
      return {
        token: { accessToken: accessToken!, refreshToken: latest, expiresAt, scope: reply.scope ?? scope },
      };
    secrets.push(accessToken, reply.refreshToken);
    const told = mask(fault).replace(/[^ -~\xa0-\uffff]+/g, ' ');
    const message = `The token endpoint answered ${status} with ${told.slice(0, LONGEST_DESCRIPTION)}`;
    const code = /^[\w.-]{1,64}$/.test(error) ? mask(error) : 'ERR_BAD_RESPONSE';
    return { refusal: Object.assign(new RezoError(message, code), { status }), refreshToken: latest };
  }
}
