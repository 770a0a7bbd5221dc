import {
  assemble,
  badOption,
  callStateOf,
  clientBehind,
  contextOf,
  defineFeature,
  ensureSettings,
  type Feature,
  type HopRequest,
  type HopResponse,
  notSupported,
  type Platform,
  registrations,
  type RequestConfig,
  type Session,
  sessionOf,
  sessions,
  suggest,
  type Transport,
} from '../../../core/index';
import type { Attachable } from './types';

/** What takes the transport's place. */
export interface StandIn {
  /** `real` is the transport that would have had the request. */
  send(request: HopRequest, real: Transport): Promise<HopResponse>;
  /** Whether it passes requests on to `real`. */
  readonly isRecorder?: boolean;
}

/** One use of a stand-in. Removing it empties this, which also frees the children that inherited it. */
interface Slot {
  standIn: StandIn | undefined;
}

/** This feature is configured after `protocols` and `redirects`, so it sees the transport that they chose. */
const NAME = 'testing';

/** By the `configure` of a descriptor: its slots, newest first. */
const slotsOf = /* @__PURE__ */ new WeakMap<object, Slot[]>();

function replaceTransport(config: RequestConfig, standIn: StandIn): void {
  const settings = ensureSettings(config);
  const earlier = settings.transportFor;
  settings.transportFor = (request: HopRequest, platform: Platform): Transport | undefined => {
    const { transport } = request.handle;
    const real = earlier?.(request, platform) ?? platform.transportFor(request, transport);
    if (!real || /^(data|blob|file):$/.test(request.parsedUrl.protocol)) return real;
    return { send: (hop) => standIn.send(hop, real) };
  };
}

function featureFor(slots: Slot[]): Feature {
  // A call keeps the one that it began with, so that a retry after its removal does not reach the network.
  const choose = (config: RequestConfig): StandIn | undefined => {
    const current = slots.find((slot) => slot.standIn)?.standIn;
    if (!current && !contextOf(config)) return undefined;
    return (callStateOf<Slot>(config, NAME).standIn ??= current);
  };
  const configure = (config: RequestConfig): void => {
    const standIn = choose(config);
    if (!standIn) return;
    replaceTransport(config, standIn);
    // A program's own adapter may open connections that we cannot see.
    ensureSettings(config).isBuiltInOnly = !standIn.isRecorder;
  };
  slotsOf.set(configure, slots);
  return defineFeature({
    name: NAME,
    prepare: choose,
    configure,
    when: (config) => choose(config)?.isRecorder,
    attempt(config, next, call) {
      if (call.adapter !== 'own') return next(config);
      const error = notSupported('Recording a cassette', 'by a custom adapter', config);
      throw suggest(error, 'Record with a built-in adapter.');
    },
  });
}

function attachTo(client: object, standIn: StandIn): () => void {
  const before = Object(client) === client ? (sessionOf(client) as Session | undefined) : undefined;
  if (!before) throw badOption('The argument of attach', 'a client of this copy of rezo', client);
  const use = (session: Session): void => {
    for (const each of [client, clientBehind(client)]) if (each) sessions.set(each, session);
  };
  const { features } = before;
  const configure = features.all.find(({ key }) => key === NAME)?.configure;
  const earlier = (configure && slotsOf.get(configure)) ?? [];
  const slot: Slot = { standIn };
  const added = featureFor([slot, ...earlier.filter((each) => each.standIn)]);
  const after: Session = { ...before, features: { ...features, ...assemble([added], features) } };
  use(after);
  return () => {
    slot.standIn = undefined;
    if (sessionOf(client) === after) use(before);
  };
}

/** An entry for the `features` option that also has `attach` and the given members. */
export function standInFeature<Members extends object>(
  standIn: StandIn,
  members: Members,
): Attachable & Members {
  const listed = featureFor([{ standIn }]);
  const handle = { ...listed, ...members, attach: (client: object) => attachTo(client, standIn) };
  registrations.set(handle, registrations.get(listed)!);
  return handle;
}
