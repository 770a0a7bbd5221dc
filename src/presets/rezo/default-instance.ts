import * as statics from './statics';
import { resolveAdapter } from '../../core/feature/choose-adapter';
import { createSharedInstance } from '../../core/client/instance';
import type { AxiosStatic } from '../../core/client/static-types';
import type { AdapterFunction, AxiosAdapter, RezoDefaultOptions } from '../../core/types/config';
import { preset, Rezo, type RezoInstance } from './clients';

type Statics = { -readonly [Name in keyof typeof statics]: (typeof statics)[Name] };

/** The type of the default import: a client that also carries the classes and helpers. */
export interface RezoStatic
  extends RezoInstance, Statics, Omit<AxiosStatic, keyof RezoInstance | keyof Statics> {
  /** Makes a client like the default import, with the same helpers, on the given adapter. */
  createRezoInstance: typeof createRezoInstance;
  /** The client itself, for code that reads `require('rezo').default`. */
  default: RezoStatic;
}

/** Makes a client like the default import, with the same helpers, on the given adapter. */
export function createRezoInstance(adapter?: AdapterFunction, config?: RezoDefaultOptions): RezoStatic {
  const instance = createSharedInstance(preset, config) as RezoStatic;
  if (adapter) instance.defaults.adapter = adapter as AxiosAdapter;
  return Object.assign(instance, statics, { createRezoInstance, default: instance });
}

/** The adapter of this name, whether or not it can work here. */
export function adapterNamed(name: string): AxiosAdapter {
  return preset.adapters[name]!;
}

/** The adapter of this name. As in axios, it is falsy where it cannot work. */
export function adapterIfAvailable(name: string): AxiosAdapter {
  return resolveAdapter(preset, name) as AxiosAdapter;
}

/** The `Rezo` class of an adapter's entry point. */
export function bindRezo(bound: AxiosAdapter): typeof Rezo {
  return class extends Rezo {
    constructor(config?: RezoDefaultOptions, adapter?: AdapterFunction) {
      super({ adapter: bound, ...config }, adapter);
    }
  };
}
