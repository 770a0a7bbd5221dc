import { listOf } from '../../runtime/kinds';
import { defineValue, hasOwn } from '../../runtime/properties';
import { CONTEXT, contextOf, startContext } from '../call/context';
import type { Call } from '../call/types';
import { mergeConfigs, mergeRequest } from '../config/merge';
import { DefaultCredentials, leavesBase } from '../credentials/default-credentials';
import type { AxiosDefaults, RequestConfig, RezoDefaultOptions, RezoRequestConfig } from '../types/config';
import type { Client, ClientSetup } from './feature';
import { type FeatureSet, firstRegistration, NO_FEATURES } from './feature-set';

/** The features of one client, and the state that they keep for it. */
export interface Session {
  readonly features: FeatureSet;
  /** What each feature's `setUp` returned, by the feature's key. A bare `Axios` has none. */
  readonly states: Map<string, unknown>;
  interceptors?: Call['interceptors'];
}

declare module '../call/context' {
  interface CallContext {
    /** The client's. It is set once a step has run, or a program's own adapter. */
    session?: Session;
  }
}

// Hidden properties, because V8 keeps an entry of a WeakMap, and so its whole client, until a full collection.
/** On a client. The prototype of a preset's `Axios` has the session of a client that has none of its own. */
export const SESSION: unique symbol = /* @__PURE__ */ Symbol();
/** On a callable client: a function that gives the object behind it. Tools that copy deeply leave a function alone. */
export const CLIENT: unique symbol = /* @__PURE__ */ Symbol();

/** The object that does the work of a callable client. Any other value stands for itself. */
export function clientBehind<Value>(value: Value): Value {
  return (value as { [CLIENT]?(): Value } | undefined)?.[CLIENT]?.() ?? value;
}

export function sessionOf(client: object): Session {
  return (clientBehind(client) as { [SESSION]: Session })[SESSION];
}

export function setSession(client: object, session: Session): void {
  const owner = clientBehind(client) as { [SESSION]: Session };
  if (hasOwn(owner, SESSION)) owner[SESSION] = session;
  else defineValue(owner, SESSION, session);
}

/** The state of one feature in a client, for that feature's members. */
export function stateOf<State>(client: object, name: string): State {
  return sessionOf(client).states.get(name) as State;
}

/** The config of a request as it stands before the interceptors, for code that has to look ahead. */
export function resolveConfig(client: Pick<Client, 'defaults'>, request: RezoRequestConfig): RequestConfig {
  // A stand-in for a client has no session.
  const session = (sessionOf(client) as Session | undefined) ?? {
    features: NO_FEATURES as FeatureSet,
    states: new Map(),
  };
  const { features } = session;
  const config = mergeRequest(features.options, client.defaults, request);
  if (leavesBase(config)) new DefaultCredentials(features.options, client.defaults, request).apply(config);
  // It may be the config of a call that is under way, whose settings must stay.
  if (contextOf(config)) startContext(config);
  features.configure(config, session);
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
    listOf(config!.features),
    parentDefaults,
    config!,
  ) ?? [parent.features, parentDefaults, config ?? {}];
  const defaults = mergeConfigs(features.options, inherited, given) as AxiosDefaults;
  const states = new Map<string, unknown>();
  // A client may be made from the config of a call, and its own calls are no resends of that one.
  if (CONTEXT in defaults) delete defaults[CONTEXT];
  const { signers } = features;
  const signer = signers.some((each) => !parent.features.signers.includes(each))
    ? 'own'
    : signers[0] && 'inherited';
  for (const { key, setUp } of features.all) {
    const state = setUp?.({ defaults, given, inherited, parent: parent.states.get(key), origin, signer });
    if (state !== undefined) states.set(key, state);
  }
  return [defaults, { features, states }];
}
