import { Axios as BaseAxios } from '../../core/client/axios';
import { chooseAdapter } from '../../core/client/get-adapter';
import { bindClasses, createChild } from '../../core/client/instance';
import type { GetAdapter, MergeConfig } from '../../core/client/static-types';
import { mergeConfigs } from '../../core/config/merge';
import { createPreset, type FeatureSet } from '../../core/feature/feature-set';
import type { RezoDefaultOptions } from '../../core/types/config';
import { platform } from '../platform/platform';

/** @internal `rezo/core` has no feature but those that a client lists. */
export const preset: FeatureSet = createPreset(platform);

/** Defaults, interceptors and verbs. On its own it has no defaults, as in axios. */
export class Axios extends BaseAxios {}

class Instance extends Axios {
  create(config?: RezoDefaultOptions): object {
    return createChild(this, config, 'create');
  }
}

bindClasses(preset, Axios, Instance);

export const getAdapter: GetAdapter = (choices, config) => chooseAdapter(preset, choices, config);
export const mergeConfig: MergeConfig = (base, over) => mergeConfigs(preset.options, base, over);
