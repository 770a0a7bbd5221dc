import { defineMembers, defineValue } from '../../runtime/properties';
import { builtInDefaults } from '../config/defaults';
import { defineMembersOf, type FeatureSet } from '../feature/feature-set';
import { BARE_SESSION, type Session, sessionOf, startSession } from '../feature/session';
import type { AxiosDefaults, RezoDefaultOptions } from '../types/config';
import { adopt, Axios, PRESET_MEMBERS } from './axios';
import { toCallable } from './callable';

/** By preset: the class behind its callable instances. */
const instanceClasses = /* @__PURE__ */ new WeakMap<FeatureSet, Function>();

/** Joins a preset's `Axios`, and the class behind its callable instances, to its features. */
export function bindClasses(preset: FeatureSet, Bare: { prototype: object }, Instance: Function): void {
  // As its own, so that code which wraps or lists the methods of `Axios.prototype` finds them there.
  defineMembers(Bare.prototype, Axios.prototype);
  defineValue(Bare.prototype, BARE_SESSION, { features: preset, states: new Map() });
  defineMembersOf(preset, defineValue(Instance.prototype, PRESET_MEMBERS, preset));
  instanceClasses.set(preset, Instance);
}

function instanceOf(defaults: AxiosDefaults, session: Session): object {
  // Skips the class's own constructor, whose merge would bring back a built-in default that the parent deleted.
  const client: Axios = Reflect.construct(Axios, [], instanceClasses.get(session.features.preset));
  adopt(client, defaults, session);
  return toCallable(client);
}

/** A callable client that starts from a copy of its parent's defaults. */
export function createChild(
  parent: Pick<Axios, 'defaults'>,
  config: RezoDefaultOptions | undefined,
  origin: 'create' | 'extend',
): object {
  return instanceOf(...startSession(sessionOf(parent), parent.defaults, config, origin));
}

/** A callable client like a default import. */
export function createSharedInstance(preset: FeatureSet, config?: RezoDefaultOptions): object {
  return instanceOf(
    ...startSession({ features: preset, states: new Map() }, builtInDefaults(), config, 'shared'),
  );
}
