import { defineMembers } from '../../runtime/properties';
import { builtInDefaults } from '../config/defaults';
import { defineMembersOf, type FeatureSet } from '../feature/feature-set';
import { type Session, sessionOf, setSession, startSession } from '../feature/session';
import type { AxiosDefaults, RezoDefaultOptions } from '../types/config';
import { adopt, Axios } from './axios';
import { toCallable } from './callable';

/** Joins a preset's `Axios`, and the class behind its callable instances, to its features. */
export function bindClasses(preset: FeatureSet, Bare: { prototype: object }, Instance: Function): void {
  // As its own, so that code which wraps or lists the methods of `Axios.prototype` finds them there.
  defineMembers(Bare.prototype, Axios.prototype);
  setSession(Bare.prototype, { features: preset, states: new Map() });
  defineMembersOf(preset, Instance.prototype);
  preset.Instance = Instance;
}

function instanceOf(defaults: AxiosDefaults, session: Session): object {
  // Skips the class's own constructor, whose merge would bring back a built-in default that the parent deleted.
  const client: Axios = Reflect.construct(Axios, [], session.features.preset.Instance);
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
