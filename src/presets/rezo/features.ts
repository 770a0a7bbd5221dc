import type { Feature, PartOf } from '../../core/types/feature';
import { bearer } from '../../features/bearer/index';
import { bigint } from '../../features/bigint/index';
import { bodyOptions } from '../../features/body-options/index';
import { charsets, destroy, extend, type ExtendTypes, sessionId } from '../../features/basics/index';
import { checksum } from '../../features/checksum/index';
import { close } from '../../features/close/index';
import { cookies } from '../../features/cookies/index';
import { errorDetails } from '../../features/error-details/index';
import { hooks } from '../../features/hooks/index';
import { middleware } from '../../features/middleware/index';
import { optionChecks } from '../../features/option-checks/index';
import { pathParams } from '../../features/path-params/index';
import { protocols } from '../../features/protocols/index';
import { queue } from '../../features/queue/index';
import { redirects } from '../../features/redirects/index';
import { rateLimitWait, retry } from '../../features/resend/index';
import { responseDetails } from '../../features/response-details/index';
import { schema } from '../../features/schema/index';
import { timeouts } from '../../features/timeouts/index';
import { trace } from '../../features/trace/index';
import { transfers } from '../../features/transfer/index';
import { BUILD_FEATURES } from './build-features';

/** The features that the default import has in every build. `null` brings an option without turning it on. */
const IN_EVERY_BUILD = [
  bearer(),
  bigint(null),
  bodyOptions(),
  charsets(),
  checksum(),
  close(),
  cookies(null),
  destroy(),
  errorDetails(),
  extend(),
  hooks(),
  middleware(),
  optionChecks(),
  pathParams(),
  protocols(),
  queue(null),
  rateLimitWait(null),
  redirects(),
  responseDetails(),
  retry(null),
  schema(),
  sessionId(),
  timeouts(),
  trace(),
  transfers(),
] as const;

type All = (typeof IN_EVERY_BUILD | typeof BUILD_FEATURES)[number];

export const FEATURES: readonly All[] = [...BUILD_FEATURES, ...IN_EVERY_BUILD];

/** `Rezo` declares `extend` itself, since that gives a callable instance. */
export type FeatureMembers = PartOf<Exclude<All, Feature<ExtendTypes>>, 'members'>;

declare module '../../core/types/config' {
  interface FeatureOptions extends PartOf<All, 'options'> {}
  interface FeatureInputs extends PartOf<All, 'inputs'> {}
  interface FeatureClientOptions extends PartOf<All, 'clientOptions'> {}
}
