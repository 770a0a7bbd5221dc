import { Axios as BaseAxios } from '../../core/client/axios';
import { chooseAdapter } from '../../core/feature/choose-adapter';
import { bindClasses, createChild } from '../../core/client/instance';
import type { GetAdapter, MergeConfig } from '../../core/client/static-types';
import { mergeConfigs } from '../../core/config/merge';
import { createPreset, type FeatureSet } from '../../core/feature/feature-set';
import type { RezoDefaultOptions } from '../../core/types/config';
import { platform } from '../platform/platform';

/** @internal `rezo/core` has no feature but those that a client lists. */
export const preset: FeatureSet = createPreset(platform);

/** axios's base class, with defaults, interceptors and verbs. As in axios, it starts with no defaults. */
export class Axios extends BaseAxios {}

class Instance extends Axios {
  create(config?: RezoDefaultOptions): object {
    return createChild(this, config, 'create');
  }
}

bindClasses(preset, Axios, Instance);

/** Returns the first of the given adapters that works in this runtime. */
export const getAdapter: GetAdapter = (choices, config) => chooseAdapter(preset, choices, config);
/** Merges two configs by the rules that a client uses for its defaults. */
export const mergeConfig: MergeConfig = (base, over) => mergeConfigs(preset.options, base, over);
