import { contextOf } from '../../core/call/context';
import {
  type Check,
  type Checks,
  checkOption,
  closedGroup,
  FUNCTION,
  isListOf,
  isText,
} from '../../core/config/checks';
import { badOption } from '../../core/errors/failures';
import { feature } from '../../core/feature/assemble';
import type { AxiosDefaults } from '../../core/types/config';
import type { Feature, FeatureTypes } from '../../core/types/feature';
import { pageUrl, tryUrl } from '../../runtime/host/page';
import { isPlainObject } from '../../runtime/kinds';
import { sendWithToken } from '../bearer/index';
import { errorDetails } from '../error-details/index';
import { responseDetails } from '../response-details/index';
import { IssuedTokens } from './tokens';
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
    takes: 'an object of strings',
    accepts: (value) => isPlainObject(value) && Object.values(value).every(isText),
  },
  refreshToken: FILLED,
  onToken: FUNCTION,
};

/** Gets OAuth 2.0 access tokens, sends them, and renews them. */
export function oauth2(options: OAuth2Options): Feature {
  checkOption('oauth2', options, closedGroup(CHECKS));
  const given = Object.fromEntries(Object.entries(options ?? {}).filter(([, value]) => value != null));
  for (const key of ['tokenUrl', 'clientId'])
    if (!given[key]) throw badOption(`oauth2.${key}`, CHECKS[key].takes, given[key]);
  if (!given.clientSecret && !given.refreshToken)
    throw badOption('oauth2.clientSecret', 'a string when there is no refreshToken', given.clientSecret);
  const tokens = new IssuedTokens({ ...(given as OAuth2Options), tokenUrl: String(options.tokenUrl) });
  return feature<FeatureTypes, AxiosDefaults>({
    name: 'oauth2',
    requires: [errorDetails(), responseDetails()],
    // A token request takes its connection settings from these.
    setUp: ({ defaults }) => defaults,
    layers: [
      { stage: 'authorize', when: () => true, run: (config, next) => sendWithToken(tokens, config, next) },
    ],
    hops: [{ stage: 'sign', when: (config) => contextOf(config)?.oauth2, run: tokens.sendLatest }],
  });
}
