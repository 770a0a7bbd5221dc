import {
  assemble,
  badOption,
  callStateOf,
  contextOf,
  defineFeature,
  ensureSettings,
  type Feature,
  type HopRequest,
  type HopResponse,
  notSupported,
  type Platform,
  registerFeature,
  register,
  registrationOf,
  type RequestConfig,
  type Session,
  sessionOf,
  setSession,
  suggest,
  type Transport,
} from '../../../core/index';
import { shortLived } from '../../../runtime/short-lived';
import type { Attachable } from './types';

/** What takes the transport's place. */
export interface StandIn {
  /** `real` would have had the request: an older stand-in, or the network. For a recorder it is the network. */
  send(request: HopRequest, real: Transport): Promise<HopResponse>;
  /** Whether it passes every request on to `real`. */
  readonly isRecorder?: boolean;
}

/** One use of a stand-in. Removing it empties this, which also frees the children that inherited it. */
interface Slot {
  standIn: StandIn | undefined;
}

const NAME = 'testing';

/** By the `configure` of a stand-in's feature. */
const slots = /* @__PURE__ */ new WeakMap<object, Slot>();
let featureCount = 0;

class StandInTransport implements Transport {
  readonly #standIn: StandIn;
  readonly #below: Transport;
  /** The one that would have had the request if there were no stand-in at all. */
  readonly #network: Transport;

  constructor(standIn: StandIn, below: Transport) {
    this.#standIn = standIn;
    this.#below = below;
    this.#network = below instanceof StandInTransport ? below.#network : below;
  }

  send(request: HopRequest): Promise<HopResponse> {
    return this.#standIn.send(request, this.#standIn.isRecorder ? this.#network : this.#below);
  }
}

function replaceTransport(config: RequestConfig, standIn: StandIn): void {
  const settings = ensureSettings(config);
  const earlier = settings.transportFor;
  settings.transportFor = shortLived((request: HopRequest, platform: Platform): Transport | undefined => {
    const { transport } = request.handle;
    const below = earlier?.(request, platform) ?? platform.transportFor(request, transport);
    if (!below || /^(data|blob|file):$/.test(request.parsedUrl.protocol)) return below;
    return new StandInTransport(standIn, below);
  });
}

/** Its state for a call is the newest stand-in. */
function recordingCheck(): Feature {
  return defineFeature({
    name: NAME,
    when: (config) => contextOf(config) && callStateOf<Slot>(config, NAME).standIn?.isRecorder,
    attempt(config, next, call) {
      if (call.adapter !== 'own') return next(config);
      const error = notSupported('Recording a cassette', 'by a custom adapter', config);
      throw suggest(error, 'Record with a built-in adapter.');
    },
  });
}

/**
 * With a key of its own, the feature is configured after the built-ins and in the order of the list. So it sees the
 * transport that they chose, and the newest stand-in lies on top of the others.
 */
function featureFor(slot: Slot): Feature {
  const key = `${NAME} ${++featureCount}`;
  // A call keeps the one that it began with, so that a retry after its removal does not reach the network.
  const choose = (config: RequestConfig): StandIn | undefined => {
    if (!slot.standIn && !contextOf(config)) return undefined;
    const standIn = (callStateOf<Slot>(config, key).standIn ??= slot.standIn);
    if (standIn) callStateOf<Slot>(config, NAME).standIn = standIn;
    return standIn;
  };
  const configure = (config: RequestConfig): void => {
    const standIn = choose(config);
    if (!standIn) return;
    replaceTransport(config, standIn);
    // A program's own adapter may open connections that we cannot see.
    ensureSettings(config).isBuiltInOnly = !standIn.isRecorder;
  };
  slots.set(configure, slot);
  return registerFeature({ name: NAME, requires: [recordingCheck()], prepare: choose, configure }, key);
}

function attachTo(client: object, standIn: StandIn): () => void {
  const before = Object(client) === client ? (sessionOf(client) as Session | undefined) : undefined;
  if (!before) throw badOption('The argument of attach', 'a client of this copy of rezo', client);
  const { features } = before;
  const all = features.all.filter(
    ({ configure }) => !slots.has(configure!) || slots.get(configure!)!.standIn,
  );
  const slot: Slot = { standIn };
  const after: Session = { ...before, features: assemble([featureFor(slot)], { ...features, all }) };
  setSession(client, after);
  return () => {
    slot.standIn = undefined;
    if (sessionOf(client) === after) setSession(client, before);
  };
}

/** An entry for the `features` option that also has `attach` and the given members. */
export function standInFeature<Members extends object>(
  standIn: StandIn,
  members: Members,
): Attachable & Members {
  const listed = featureFor({ standIn });
  const handle = { ...listed, ...members, attach: (client: object) => attachTo(client, standIn) };
  return register(handle, registrationOf(listed)!);
}
