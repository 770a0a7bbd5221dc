import { runAttempt } from '../adapter/adapter';
import { builtInTransports } from '../adapter/built-in';
import { contextOf, ensureContext } from '../call/context';
import { DEFAULT_ADAPTERS } from '../config/defaults';
import type { ClientLayer, Step } from '../feature/feature';
import type { Session } from '../feature/session';
import type { AxiosAdapter, RequestConfig } from '../types/config';
import type { AxiosPromise } from '../types/response';
import { chooseAdapter } from './get-adapter';
import { shortLived } from '../../runtime/short-lived';

/** Lets the layers, and a built-in adapter that is called through a user's own, find the client's session. */
export function joinSession(config: RequestConfig, session: Session): void {
  // Behind a function, so that tools which print or copy a config do not walk through every feature.
  ensureContext(config).session = shortLived(() => session);
}

/** Sends `config` through the steps that it needs. Each is chosen late, as an outer one may change the config. */
export function runSteps(
  steps: readonly Step<readonly string[], ClientLayer>[],
  config: RequestConfig,
  last: AxiosAdapter,
  session: Session,
  from: number = 0,
): AxiosPromise {
  for (let index = from; index < steps.length; index += 1) {
    const step = steps[index];
    if (!step.when(config)) continue;
    // The other steps run for every call of some clients, whose configs are to look as they do in axios.
    if (steps === session.features.layers) joinSession(config, session);
    return step.run(config, (next) => runSteps(steps, next, last, session, index + 1), session.features);
  }
  return last(config);
}

/** One call of the adapter, which is chosen only now because interceptors and layers may swap it. */
export function callAdapter(config: RequestConfig, session: Session): AxiosPromise {
  const { features } = session;
  const adapter = chooseAdapter(features, config.adapter || DEFAULT_ADAPTERS);
  const transport = builtInTransports.get(adapter);
  const context = contextOf(config);
  if (context) context.attempts = (context.attempts ?? 0) + 1;
  if (transport) return runAttempt(config, transport, features, true);
  if (context || features !== features.preset) joinSession(config, session);
  // The adapter may throw, or return its response as it is.
  return runSteps(features.customAdapters, config, async (own) => adapter(own), session);
}
