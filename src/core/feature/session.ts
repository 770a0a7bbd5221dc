import { mergeConfigs, mergeRequest } from '../config/merge';
import type { AxiosDefaults, RequestConfig, RezoDefaultOptions, RezoRequestConfig } from '../types/config';
import type { Client, ClientSetup } from './feature';
import { type FeatureSet, firstRegistration, NO_FEATURES } from './feature-set';

/** The features of one client, and the state that they keep for it. */
export interface Session {
  readonly features: FeatureSet;
  /** By the name of the feature. A bare `Axios` has none, and skips the features that need state. */
  readonly states: Map<string, unknown>;
}

declare module '../call/context' {
  interface CallContext {
    /** The client's, for layers, and for a built-in adapter that a user's own adapter calls. */
    session?(): Session;
  }
}

/** Kept off the clients themselves, whose types must stay interchangeable with axios's. */
export const sessions: WeakMap<object, Session> = /* @__PURE__ */ new WeakMap();

/** On the prototype of a preset's `Axios`: the session of a client that has none of its own. */
export const BARE_SESSION: unique symbol = /* @__PURE__ */ Symbol('rezo.session');

export function sessionOf(client: object): Session {
  return sessions.get(client) ?? Reflect.get(client, BARE_SESSION);
}

/** The state of one feature in a client, for that feature's members. */
export function stateOf<State>(client: object, name: string): State {
  return sessionOf(client).states.get(name) as State;
}

/** The config of a request as it stands before the interceptors, for code that has to look ahead. */
export function resolveConfig(client: Pick<Client, 'defaults'>, request: RezoRequestConfig): RequestConfig {
  // A stand-in for a client has no session.
  const features = (sessionOf(client) as Session | undefined)?.features ?? NO_FEATURES;
  const config = mergeRequest(features.options, client.defaults, request);
  features.configure(config);
  return config;
}

/** The defaults and the session of a new client. */
export function startSession(
  parent: Session,
  parentDefaults: AxiosDefaults,
  config: RezoDefaultOptions | undefined,
  origin: ClientSetup<unknown>['origin'],
): [AxiosDefaults, Session] {
  const [features, inherited, given] = firstRegistration(config?.features)?.list(
    parent.features,
    [config!.features].flat(),
    parentDefaults,
    config!,
  ) ?? [parent.features, parentDefaults, config ?? {}];
  const defaults = mergeConfigs(features.options, inherited, given) as AxiosDefaults;
  const states = new Map<string, unknown>();
  for (const { name, setUp } of features.all) {
    if (setUp)
      states.set(name, setUp({ defaults, given, inherited, parent: parent.states.get(name), origin }));
  }
  return [defaults, { features, states }];
}
