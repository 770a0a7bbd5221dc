import { bare, computed, define } from '../../runtime/properties';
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
import { callAdapter, type FeatureSet, NO_FEATURES, registrations } from './feature-set';
import { sendHop } from './hops';
import { ORDER, PROGRAM, type StepKind } from './order';
import { sendWithOwnAdapter } from './own-adapter';
import type { Session } from './session';

type Tables = typeof NO_FEATURES;

export function listedFeatureOf(entry: unknown): ListedFeature {
  const feature = registrations.get(entry as object)?.feature;
  if (!feature) throw badOption('Each entry of features', 'what a function of rezo/features returns', entry);
  return feature;
}

function withExtras(parent: Tables, all: ListedFeature[]): Pick<Tables, 'Response' | 'responseExtras'> {
  const { Response, responseExtras } = parent;
  const added = Object.entries(Object.assign({}, ...all.map((each) => each.extras?.response)))
    .filter(([name]) => !(name in Response.prototype))
    .map(([name, compute]): Tables['responseExtras'][0] => [name, computed(name, compute as () => unknown)]);
  if (added.length === 0) return { Response, responseExtras };
  class RezoResponse extends Response {}
  for (const [name, extra] of added) define(RezoResponse.prototype, name, extra);
  return { Response: RezoResponse, responseExtras: [...responseExtras, ...added] };
}

/** The steps of one kind, in order. A program's own feature is known by its key, which is `own:` and its name. */
function stepsOf<Run>(all: ListedFeature[], kind: StepKind): Step<Run>[] {
  const field = kind === 'signed' || kind === 'renewed' ? 'hop' : kind;
  const withStep = all.filter((each) => each[field]);
  const steps: Step<Run>[] = [];
  for (const place of ORDER[kind].split(/\s+/)) {
    for (const feature of withStep) {
      const isHere = place === PROGRAM ? feature.key !== feature.name : feature.key === place;
      if (isHere) steps.push({ feature, run: feature[field] as Run });
    }
  }
  return steps;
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
export function assemble(features: readonly unknown[], parent: Tables = NO_FEATURES): Tables {
  const byKey = new Map<string, ListedFeature>();
  for (const each of [...parent.all, ...features.map(listedFeatureOf)]) byKey.set(each.key, each);
  // The loop also visits the features that it adds, so their own requirements are added too.
  for (const { requires = [] } of byKey.values()) {
    for (const each of requires.map(listedFeatureOf)) if (!byKey.has(each.key)) byKey.set(each.key, each);
  }
  // Built-ins come first, by name, so that the order of their list decides nothing.
  const listed = [...byKey.values()];
  const builtIn = listed.filter((each) => each.key === each.name).sort((a, b) => (a.key < b.key ? -1 : 1));
  const all = [...builtIn, ...listed.filter((each) => each.key !== each.name)];

  const options = new Map(NO_FEATURES.options);
  for (const each of all) {
    for (const name of Object.keys(each.options ?? {})) {
      const [known, option] = [options.get(name), each.options![name]];
      options.set(name, known ? Object.assign({}, known, option) : option);
    }
  }
  const steps = Object.fromEntries(
    Object.keys(ORDER).map((kind) => [kind, stepsOf(all, kind as StepKind)]),
  ) as FeatureSet['steps'];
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
    all,
    signers: all.filter((each) => each.sign),
    options,
    steps,
    ...withExtras(parent, all),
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
