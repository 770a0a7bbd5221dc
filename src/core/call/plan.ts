import type { RequestConfig, RezoRequestConfig } from '../types/config';
import type { AxiosPromise } from '../types/response';
import { contextOf, type Settings, startContext } from './context';

/** What a method such as `download` asks of its call. It also holds when an interceptor sends the config again. */
export interface CallPlan {
  /** The settings that the call starts from. */
  settings?: Settings;
  /** Its method was called before the client's `close()`. This admits one call, and not its resends. */
  isAccepted?: boolean;
  /** Is shown the outcome before the response interceptors, which may return anything in its place. */
  watch(outcome: AxiosPromise): AxiosPromise;
}

declare module './context' {
  interface Inherited {
    plan?: CallPlan;
  }
}

/** A copy of `request` that has a plan. It can go to `client.request`, and through whatever wraps that. */
export function withPlan(request: RezoRequestConfig, plan: CallPlan): RezoRequestConfig {
  // It gains a key, which is slow on a spread copy.
  const planned = Object.assign({}, request) as RequestConfig;
  const earlier = contextOf(planned);
  const context = startContext(planned, earlier);
  context.inherited.plan = plan;
  // The request may be the config of an earlier call, whose features must still find their state.
  earlier?.states.forEach((state, feature) => context.states.set(feature, state));
  return planned as RezoRequestConfig;
}

export function planOf<Plan extends CallPlan>(config: RequestConfig): Plan | undefined {
  return contextOf(config)?.inherited.plan as Plan | undefined;
}
