import { type Check, checkOption, closedGroup, FUNCTION, TEXT } from '../../core/config/checks';
import { badOption } from '../../core/errors/failures';
import { feature } from '../../core/feature/assemble';
import type { FeatureDescriptor } from '../../core/feature/feature';
import type { Feature } from '../../core/types/feature';
import { lazy } from '../../runtime/lazy';
import { errorDetails } from '../error-details/index';
import { runMiddleware } from '../middleware/index';
import type { FeatureDefinition } from './types';

export type { FeatureDefinition, FeatureHopRequest, FeatureHopResponse } from './types';
/** @internal */
export type { FeatureHop } from './types';

const loadHop = lazy<typeof import('./hop')>(() => require('./hop'));
const loadSign = lazy<typeof import('./sign')>(() => require('./sign'));

const DEFINITION: Check = /* @__PURE__ */ closedGroup({
  name: TEXT,
  layer: FUNCTION,
  hop: FUNCTION,
  sign: FUNCTION,
});

/** Makes a feature of your own, for the `features` option. */
export function defineFeature(definition: FeatureDefinition): Feature {
  checkOption('feature', definition, DEFINITION);
  const { name, layer, hop, sign } = definition ?? {};
  if (!name) throw badOption('feature.name', 'a string that is not empty', name);
  const when = (): boolean => true;
  const hops: FeatureDescriptor['hops'] = [];
  if (hop) hops.push({ stage: 'wrap', when, run: loadHop().toHopStep(name, hop) });
  if (sign) hops.push({ stage: 'sign', when, run: loadSign().toSignStep(name, sign) });
  return feature({
    name,
    // It keeps the credentials out of logged errors.
    requires: sign && [errorDetails()],
    layers: layer && [{ stage: 'wrap', when, run: (config, next) => runMiddleware([layer], config, next) }],
    customAdapters: sign && [{ stage: 'admit', when, run: loadSign().refuseUnsigned(name) }],
    hops,
  });
}
