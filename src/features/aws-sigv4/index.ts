import {
  AxiosHeaders,
  badOption,
  type Check,
  checkOption,
  closedGroup,
  defineFeature,
  type Feature,
  isFunction,
} from '../../core/index';
import { isObject } from '../../runtime/kinds';
import { type FeatureDefinition, withCheckedSteps } from '../custom/index';
import { checkCredentials } from './credentials';
import { signRequests } from './sign';
import type { AwsSigV4Options, SigningState } from './types';

export type { AwsCredentials, AwsSigV4Options } from './types';

const isName = (value: unknown): boolean => typeof value === 'string' && /^[\w.-]+$/.test(value);

const CHECKS: Record<keyof AwsSigV4Options, Check> = {
  region: { takes: "a name such as 'us-east-1'", accepts: isName },
  service: { takes: "a name such as 's3'", accepts: isName },
  credentials: {
    takes: '{ accessKeyId, secretAccessKey } or a function that gives them',
    accepts: (value) => isFunction(value) || isObject(value),
  },
};

/**
 * Signs requests with AWS Signature Version 4. It needs the `@smithy/signature-v4` package.
 *
 * - For S3, the path is escaped once and sent that way: `+` means a plus sign, and `//` is kept. For other
 *   services, it is sent unchanged, and a normalised copy is escaped again for signing.
 * - A `+` in the query counts as a space, and is sent as `%20`.
 * - An `x-amz-meta-` value that is not ASCII is sent as `=?UTF-8?B?…?=` (RFC 2047), and S3 returns it in that
 *   form. Any other signed header must be ASCII.
 * - For S3, `application/octet-stream` takes the place of the default form type.
 */
export function awsSigV4(options: AwsSigV4Options): Feature {
  checkOption('awsSigV4', options, closedGroup(CHECKS));
  for (const key of ['region', 'service', 'credentials'] as const)
    if (options?.[key] == null) throw badOption(`awsSigV4.${key}`, CHECKS[key].takes, options?.[key]);
  const { region, service, credentials: given } = options;
  const credentials = typeof given === 'function' ? given : checkCredentials('awsSigV4.credentials', given);
  const definition: FeatureDefinition<unknown, SigningState> = {
    name: 'awsSigV4',
    call(config, next, { state, earlier }) {
      state.hasOwnType = earlier?.hasOwnType ?? AxiosHeaders.from(config.headers).has('content-type');
      return next(config);
    },
    sign: signRequests({ region, service, credentials }),
  };
  const steps = withCheckedSteps(definition as FeatureDefinition);
  return defineFeature({
    ...steps,
    sign(request, next, call) {
      // A checked step does not see the transport.
      call.state.usesFetch = request.handle.transport.webTypes === true;
      return steps.sign!(request, next, call);
    },
  });
}
