import { amend, bare, computed, define, hasOwn } from '../../runtime/properties';
import { runAttempt } from '../adapter/adapter';
import { builtInTransports } from '../adapter/built-in';
import type { HopRequest, HopResponse } from '../adapter/transport';
import { contextOf, ensureContext } from '../call/context';
import { AttemptLog } from '../call/delivery';
import { lifetimeOf, throwIfCutOff } from './lifetime';
import { attachMetadata } from '../call/metadata';
import { badOption } from '../errors/failures';
import { maskError } from '../errors/mask-error';
import { RezoError } from '../errors/rezo-error';
import type { AxiosAdapter, RequestConfig } from '../types/config';
import type { AxiosPromise } from '../types/response';
import { logOutcome, runSteps, sharedOf, startAttempt, type Step } from './chain';
import { adapterFor } from './choose-adapter';
import type { ConfigStep, ListedFeature } from './feature';
import { callAdapter, NO_FEATURES, registrationOf } from './feature-set';
import { sendHop } from './hops';
import { ORDER, PROGRAM, type StepKind } from './order';
import { sendWithOwnAdapter } from './own-adapter';
import type { Session } from './session';

type Tables = typeof NO_FEATURES;
type StepField = Exclude<StepKind, 'signed' | 'renewed'>;

/** Each kind of step, with the field of a feature that holds it, and the places in its order. */
const KINDS = /* @__PURE__ */ (() =>
  (Object.keys(ORDER) as StepKind[]).map((kind): [StepKind, StepField, string[]] => [
    kind,
    kind === 'signed' || kind === 'renewed' ? 'hop' : kind,
    ORDER[kind].split(/\s+/),
  ]))();

const isBuiltIn = ({ key, name }: ListedFeature): boolean => key === name;

export function listedFeatureOf(entry: unknown): ListedFeature {
  const feature = registrationOf(entry)?.feature;
  if (!feature) throw badOption('Each entry of features', 'what a function of rezo/features returns', entry);
  return feature;
}

function withExtras(parent: Tables, all: ListedFeature[]): Pick<Tables, 'Response' | 'responseExtras'> {
  const { Response, responseExtras } = parent;
  if (all.length === 0) return parent;
  const added = Object.entries(Object.assign({}, ...all.map((each) => each.extras?.response)))
    .filter(([name]) => !(name in Response.prototype))
    .map(([name, compute]): Tables['responseExtras'][0] => [name, computed(name, compute as () => unknown)]);
  if (added.length === 0) return { Response, responseExtras };
  class RezoResponse extends Response {}
  for (const [name, extra] of added) define(RezoResponse.prototype, name, extra);
  return { Response: RezoResponse, responseExtras: [...responseExtras, ...added] };
}

/** The steps of one kind, in order. A program's own feature is known by its key, which is `own:` and its name. */
function stepsOf<Run>(all: ListedFeature[], field: StepField, places: string[]): Step<Run>[] {
  const withStep = all.filter((each) => each[field]);
  const steps: Step<Run>[] = [];
  for (const place of places) {
    for (const feature of withStep) {
      const isHere = place === PROGRAM ? !isBuiltIn(feature) : feature.key === place;
      if (isHere) steps.push({ feature, run: feature[field] as Run });
    }
  }
  return steps;
}

/** Sorts again each kind of step that one of the `changed` features has. */
function sortSteps(parent: Tables, all: ListedFeature[], changed: ListedFeature[]): Tables['steps'] {
  const steps = { ...parent.steps };
  for (const [kind, field, places] of KINDS) {
    if (parent.all.length === 0 || changed.some((each) => each[field]))
      steps[kind] = stepsOf<never>(all, field, places);
  }
  return steps;
}

/** Builds again each option that one of the `changed` features has. Several features may describe one option. */
function withOptions(parent: Tables, all: ListedFeature[], changed: ListedFeature[]): Tables['options'] {
  const names = new Set<string>();
  for (const each of changed) for (const name of Object.keys(each.options ?? {})) names.add(name);
  if (names.size === 0) return parent.options;
  const options = new Map(parent.options);
  for (const name of names) {
    let option = NO_FEATURES.options.get(name);
    for (const { options: own } of all)
      if (own && hasOwn(own, name)) option = option ? amend(option, own[name]) : own[name];
    if (option) options.set(name, option);
    else options.delete(name);
  }
  return options;
}

/** The parent's features with the listed ones and those that they require, and which of them came or went. */
function withListed(
  parent: Tables,
  listed: ListedFeature[],
): [all: ListedFeature[], changed: ListedFeature[]] {
  const all = [...parent.all];
  const changed: ListedFeature[] = [];
  const placeOf = ({ key }: ListedFeature): number => all.findIndex((each) => each.key === key);
  for (const each of listed) {
    const place = placeOf(each);
    changed.push(each, ...all.splice(place < 0 ? all.length : place, 1, each));
  }
  // The loop also visits the features that it adds, so their own requirements are added too.
  for (const feature of all) {
    if (!feature.requires || !changed.includes(feature)) continue;
    for (const each of feature.requires.map(listedFeatureOf)) {
      if (placeOf(each) >= 0) continue;
      all.push(each);
      changed.push(each);
    }
  }
  return [changed.some(isBuiltIn) ? all.sort(builtInsFirst) : all, changed];
}

/** Built-ins come first, by name, so that the order of their list decides nothing. */
function builtInsFirst(a: ListedFeature, b: ListedFeature): number {
  if (isBuiltIn(a) && isBuiltIn(b)) return a.key < b.key ? -1 : 1;
  return Number(isBuiltIn(b)) - Number(isBuiltIn(a));
}

/** The adapter is chosen only now, because any step may swap it. */
function sendWithAdapter(config: RequestConfig, session: Session, attempt: AttemptLog): AxiosPromise {
  let adapter: AxiosAdapter;
  try {
    throwIfCutOff(session, config);
    adapter = adapterFor(config, session.features);
  } catch (error) {
    return Promise.reject(error);
  }
  const transport = builtInTransports.get(adapter);
  if (transport) return runAttempt(config, transport, session, attempt);
  const send = (sent: RequestConfig): AxiosPromise => callAdapter(sent, session, adapter);
  return sendWithOwnAdapter(config, adapter, send, attempt, session);
}

function runAttemptSteps(
  steps: Step<ConfigStep>[],
  config: RequestConfig,
  session: Session,
  send: typeof sendWithAdapter,
): AxiosPromise {
  const context = ensureContext(config);
  context.session ??= session;
  const attempt = startAttempt(context.attempts);
  let sending: AxiosPromise | undefined;
  const last = (final: RequestConfig): AxiosPromise =>
    (sending = logOutcome(attempt, send(final, session, attempt)));
  const result = runSteps(steps, config, last, session, attempt);
  // A step may have replaced the adapter's response or error.
  return result === sending ? result : logOutcome(attempt, result);
}

/** An attempt lasts as long as a body flows in either direction, which may be longer than its call. */
function sendHeldHop(request: HopRequest, session: Session): Promise<HopResponse> {
  throwIfCutOff(session, request.config);
  lifetimeOf(session)?.holdAttempt(request.handle);
  return sendHop(request, session);
}

/** Runs the layers and the attempts. A call that needs no step gets no record, and goes straight to its adapter. */
function runLayers(config: RequestConfig, session: Session, withSteps: ListedFeature[]): AxiosPromise {
  const { features } = session;
  const context = contextOf(config);
  throwIfCutOff(session, config);
  if (
    !context?.session &&
    !withSteps.some((each) => !each.when || each.when(config, sharedOf(each, session)))
  ) {
    const adapter = adapterFor(config, features);
    if (builtInTransports.has(adapter)) return callAdapter(config, session, adapter);
    // If a program's own adapter calls a built-in one, that one finds its client through the context.
    if (features === features.preset && !context) return sendWithAdapter(config, session, new AttemptLog());
  }
  const { layer, attempt } = features.steps;
  return runSteps(
    layer,
    config,
    (final) => runAttemptSteps(attempt, final, session, sendWithAdapter),
    session,
  );
}

/**
 * Sends a request that a feature makes for itself, with no interceptor. Of the layers and attempt steps, it passes
 * only those of the named features. `send` takes the adapter's place.
 */
export function sendAside(
  config: RequestConfig,
  session: Session,
  names: string[],
  send: typeof sendWithAdapter = sendWithAdapter,
): AxiosPromise {
  const { features } = session;
  const [layers, steps] = [features.steps.layer, features.steps.attempt].map((all) =>
    all.filter(({ feature }) => names.includes(feature.key)),
  );
  ensureContext(config).session = session;
  features.configure(config, session);
  return runSteps(layers, config, (final) => runAttemptSteps(steps, final, session, send), session);
}

/** The tables of `parent` with more features. A feature replaces one of its own key, and takes its place. */
export function assemble<Parent extends Tables>(features: readonly unknown[], parent: Parent): Parent {
  // A server may make a client for each request, so only what the list changes is worked out again.
  const [all, changed] = withListed(parent, features.map(listedFeatureOf));
  const steps = sortSteps(parent, all, changed);
  const { Response, responseExtras } = withExtras(
    parent,
    all.filter((each) => each.extras && changed.includes(each)),
  );
  const withSteps = all.filter((each) => each.layer ?? each.attempt ?? each.hop ?? each.sign ?? each.wire);
  const preparers = all.filter((each) => each.prepare);
  const configurers = all.filter((each) => each.configure);
  // Errors share these getters, as each new one would go to V8's old generation.
  let errorExtras: [string, PropertyDescriptor][] | undefined;

  function addErrorExtras(error: unknown): void {
    if (!(error instanceof RezoError) || !Object.isExtensible(error)) return;
    errorExtras ??= all
      .flatMap((each) => Object.entries(each.extras?.error ?? {}))
      .map(([name, compute]) => [name, computed(name, compute)]);
    for (const [name, extra] of errorExtras) if (!(name in error)) define(error, name, extra);
  }

  return {
    ...parent,
    all,
    signers: all.filter((each) => each.sign),
    options: withOptions(parent, all, changed),
    steps,
    Response,
    responseExtras,
    accept(config, session, request, send): AxiosPromise {
      for (const each of preparers) each.prepare!(config, sharedOf(each, session), request);
      const lifetime = lifetimeOf(session);
      return lifetime ? lifetime.holdCall(config, send) : send();
    },
    configure(config, session): void {
      const context = contextOf(config);
      const planned = context?.inherited.plan?.settings;
      if (context) context.settings = planned && bare({ ...planned });
      for (const each of configurers) each.configure!(config, sharedOf(each, session));
    },
    runCall: (config, session, dispatch) => runSteps(steps.call, config, dispatch, session),
    runLayers: (config, session) => runLayers(config, session, withSteps),
    sendHop: sendHeldHop as Tables['sendHop'],
    addErrorExtras,
    finishError(error, attempt): void {
      // The reason of a CancelToken is shared by all of its requests.
      if (attempt && error instanceof RezoError && error !== attempt.config.cancelToken?.reason)
        attachMetadata(error, attempt.metadata);
      addErrorExtras(error);
      maskError(error);
    },
  };
}
