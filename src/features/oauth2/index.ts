import {
  type AxiosDefaults,
  badOption,
  type Check,
  checkOption,
  type Checks,
  closedGroup,
  defineFeature,
  type Feature,
  type FeatureTypes,
  FUNCTION,
  isFunction,
  isListOf,
  isText,
} from '../../core/index';
import { pageUrl, tryUrl } from '../../runtime/host/page';
import { sendWithToken, updateToken } from '../bearer/index';
import { responseDetails } from '../response-details/index';
import { STRINGS } from './grant';
import { IssuedTokens, type OAuth2State } from './tokens';
import type { OAuth2Options } from './types';

export type { OAuth2Options, OAuth2Token } from './types';

function isEndpoint(value: unknown): boolean {
  const url = value && (isText(value) || value instanceof URL) ? tryUrl(String(value), pageUrl()) : undefined;
  return url !== undefined && /^https?:$/.test(url.protocol) && !url.username && !url.password;
}

const FILLED: Check = { takes: 'a string that is not empty', accepts: (value) => isText(value) && value };

const CHECKS: Checks = {
  tokenUrl: { takes: 'a whole http or https URL, without credentials', accepts: isEndpoint },
  clientId: FILLED,
  clientSecret: FILLED,
  clientAuth: { takes: "'basic' or 'body'", accepts: (value) => value === 'basic' || value === 'body' },
  scope: { takes: 'a string or a list of strings', accepts: (value) => isListOf([value].flat(), isText) },
  params: {
    takes: `${STRINGS.takes}, or a function that gives one`,
    accepts: (value) => isFunction(value) || STRINGS.accepts(value),
  },
  headers: STRINGS,
  refreshToken: FILLED,
  onToken: FUNCTION,
};

/**
 * Gets OAuth 2.0 access tokens, sends them, and renews them. Clients that list the same feature object share
 * one token.
 *
 * It also reads these replies, which differ from RFC 6749:
 *
 * - A form, or a token nested in one object, whatever the Content-Type.
 * - Names such as `accessToken` or `AccessToken`.
 * - A token that begins with `Bearer `. That word is sent once.
 * - A `token_type` such as `bot` or `BearerToken`, which is sent as Bearer. `DPoP`, `PoP`, `MAC` and `N_A`
 *   are refused.
 * - `expires_on` or `expires_at` in place of `expires_in`: a date, or seconds or milliseconds since 1970. A
 *   token with no expiry is renewed after a 401.
 * - An `error` with status 200, which fails the call.
 */
export function oauth2(options: OAuth2Options): Feature {
  checkOption('oauth2', options, closedGroup(CHECKS));
  const given = Object.fromEntries(Object.entries(options ?? {}).filter(([, value]) => value != null));
  for (const key of ['tokenUrl', 'clientId'])
    if (!given[key]) throw badOption(`oauth2.${key}`, CHECKS[key].takes, given[key]);
  // This is most often a variable that is not set. A client with a certificate leaves the key out.
  if ('clientSecret' in options && !given.clientSecret && !given.refreshToken && !given.params)
    throw badOption('oauth2.clientSecret', 'a string, or be left out', given.clientSecret);
  const tokens = new IssuedTokens({ ...(given as OAuth2Options), tokenUrl: String(options.tokenUrl) });
  return defineFeature<FeatureTypes, AxiosDefaults, OAuth2State>({
    name: 'oauth2',
    requires: [responseDetails()],
    // A token request takes its connection settings from these.
    setUp: ({ defaults }) => defaults,
    layer: (config, next, call) => sendWithToken(tokens.forCall(config, call.state), config, next, call),
    // A program's own adapter runs no `sign` step.
    attempt: (config, next, call) =>
      call.adapter === 'own' ? updateToken(config, next, call) : next(config),
    sign: tokens.sendLatest,
  });
}
