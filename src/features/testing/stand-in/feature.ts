import { runAttempt } from '../../../core/adapter/adapter';
import type { Attempt, Platform } from '../../../core/adapter/attempt';
import type { HopRequest, HopResponse, Transport } from '../../../core/adapter/transport';
import { contextOf, ensureContext, ensureSettings } from '../../../core/call/context';
import { clientBehind } from '../../../core/client/callable';
import { badOption, notSupported, suggest } from '../../../core/errors/failures';
import { assemble, feature } from '../../../core/feature/assemble';
import type { ClientLayer } from '../../../core/feature/feature';
import { registrations } from '../../../core/feature/feature-set';
import { type Session, sessionOf, sessions } from '../../../core/feature/session';
import type { RequestConfig } from '../../../core/types/config';
import type { Feature } from '../../../core/types/feature';
import type { Attachable } from './types';

/** What takes the transport's place. */
export interface StandIn {
  /** `real` is the transport that would have had the request. */
  send(request: HopRequest, real: Transport): Promise<HopResponse>;
  /** Whether it passes requests on to `real`. */
  readonly isRecorder?: boolean;
}

declare module '../../../core/call/context' {
  interface CallContext {
    /** A call keeps the one that it began with, so that a retry after its removal does not reach the network. */
    standIn?: StandIn;
  }
}

/** One use of a stand-in. Removing it empties this, which also frees the children that inherited it. */
interface Slot {
  standIn: StandIn | undefined;
}

/** It sorts after `protocols` and `redirects`, so their choice of transport is known when ours is made. */
const NAME = 'testing';

/** By the `configure` of a descriptor: its slots, newest first. */
const slotsOf = /* @__PURE__ */ new WeakMap<object, Slot[]>();

function replaceTransport(config: RequestConfig, standIn: StandIn): void {
  const settings = ensureSettings(config);
  const earlier = settings.transportFor;
  settings.transportFor = (request: HopRequest, platform: Platform): Transport | undefined => {
    const { transport } = request.handle as Attempt;
    const real = earlier?.(request, platform) ?? platform.transportFor(request, transport);
    if (!real || /^(data|blob|file):$/.test(request.url.protocol)) return real;
    return { send: (hop) => standIn.send(hop, real) };
  };
}

function isForOwnAdapter(config: RequestConfig): boolean {
  // A hook's answer passes for an adapter. The field is that feature's, and this compiles without it.
  const context = contextOf(config) as { standIn?: StandIn; hookAnswer?: unknown } | undefined;
  return Boolean(context?.standIn) && !(config.adapter && config.adapter === context?.hookAnswer);
}

/** A user's own adapter may open connections that we cannot see, so a built-in one runs in its place. */
const replaceOwnAdapter: ClientLayer = async (config, _next, features) => {
  if (contextOf(config)!.standIn!.isRecorder) {
    const error = notSupported('Recording a cassette', 'by a custom adapter', config);
    throw suggest(error, 'Record with a built-in adapter.');
  }
  const { http, fetch } = features.platform.transports;
  return runAttempt(config, (http ?? fetch)!, features);
};

function featureFor(slots: Slot[]): Feature {
  const choose = (config: RequestConfig): StandIn | undefined => {
    const standIn = contextOf(config)?.standIn ?? slots.find((slot) => slot.standIn)?.standIn;
    return standIn && (ensureContext(config).standIn = standIn);
  };
  const configure = (config: RequestConfig): void => {
    const standIn = choose(config);
    if (standIn) replaceTransport(config, standIn);
  };
  slotsOf.set(configure, slots);
  return feature({
    name: NAME,
    prepare: choose,
    configure,
    customAdapters: [{ stage: 'admit', when: isForOwnAdapter, run: replaceOwnAdapter }],
  });
}

function attachTo(client: object, standIn: StandIn): () => void {
  const before = Object(client) === client ? (sessionOf(client) as Session | undefined) : undefined;
  if (!before) throw badOption('The argument of attach', 'a client of this copy of rezo', client);
  const use = (session: Session): void => {
    for (const each of [client, clientBehind(client)]) if (each) sessions.set(each, session);
  };
  const { features, states } = before;
  const configure = features.all.find(({ name }) => name === NAME)?.configure;
  const earlier = (configure && slotsOf.get(configure)) ?? [];
  const slot: Slot = { standIn };
  const added = featureFor([slot, ...earlier.filter((each) => each.standIn)]);
  const after: Session = { features: { ...features, ...assemble([added], features) }, states };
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
