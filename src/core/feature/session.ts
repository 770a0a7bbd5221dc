import { AXIOS_OPTIONS } from '../config/axios-options';
import { mergeConfigs, mergeDeeply, mergeRequest } from '../config/merge';
import { badOption } from '../errors/failures';
import type { AxiosDefaults, RequestConfig, RezoDefaultOptions, RezoRequestConfig } from '../types/config';
import type { Feature } from '../types/feature';
import { type Client, type ClientSetup, descriptorOf } from './feature';
import { FeatureSet } from './feature-set';

/** The features of one client, and the state that they keep for it. */
export interface Session {
  readonly features: FeatureSet;
  /** By the name of the feature. A bare `Axios` has none, and skips the features that need state. */
  readonly states: Map<string, unknown>;
}

declare module '../call/context' {
  interface CallContext {
    /** Those of the client's session, for layers. */
    states?: Session['states'];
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
  const features = (sessionOf(client) as Session | undefined)?.features;
  const config = mergeRequest(
    features?.options ?? new Map(Object.entries(AXIOS_OPTIONS)),
    client.defaults,
    request,
  );
  features?.configure(config);
  return config;
}

/** The features in a `features` option. With none of ours in it, the option is the program's own. */
export function listedFeatures(option: unknown): Feature[] {
  // A false entry is what `isWanted && feature()` leaves.
  const entries = [option].flat().filter(Boolean);
  if (!entries.some(descriptorOf)) return [];
  const stranger = entries.find((entry) => !descriptorOf(entry));
  if (stranger)
    throw badOption('Each entry of features', 'what a function of rezo/features returns', stranger);
  return entries as Feature[];
}

/** The defaults and the session of a new client. */
export function startSession(
  parent: Session,
  inherited: AxiosDefaults,
  config: RezoDefaultOptions | undefined,
  origin: ClientSetup<unknown>['origin'],
): [AxiosDefaults, Session] {
  let { features } = parent;
  let given = config ?? {};
  const listed = listedFeatures(given.features);
  if (listed.length > 0) {
    inherited = { ...inherited };
    // A feature that is replaced takes its values with it.
    for (const { name } of listed) {
      for (const key of Object.keys(features.byName.get(name)?.defaults ?? {}))
        Reflect.deleteProperty(inherited, key);
    }
    features = new FeatureSet(listed, features.platform, features);
    const values = Object.assign({}, ...listed.map(({ name }) => features.byName.get(name)!.defaults));
    given = { ...given, features: undefined };
    for (const key of Object.keys(values)) {
      const own = Reflect.get(given, key);
      const merge = features.options.get(key)?.merge ?? mergeDeeply;
      Reflect.set(given, key, own === undefined ? values[key] : merge(values[key], own));
    }
  }

  const defaults = mergeConfigs(features.options, inherited, given) as AxiosDefaults;
  const states = new Map<string, unknown>();
  for (const [name, { setUp }] of features.byName) {
    if (setUp)
      states.set(name, setUp({ defaults, given, inherited, parent: parent.states.get(name), origin }));
  }
  return [defaults, { features, states }];
}
