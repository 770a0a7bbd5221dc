import type { AxiosInstance } from '../../core/client/axios';
import { createSharedInstance, Rezo, type RezoInstance } from './rezo';
import type { AxiosAdapter, RezoDefaultOptions } from '../../core/types/config';
import * as statics from './statics';

type Statics = { -readonly [Name in keyof typeof statics]: (typeof statics)[Name] };

type AxiosStaticName =
  | 'Axios'
  | 'AxiosError'
  | 'AxiosHeaders'
  | 'Cancel'
  | 'CanceledError'
  | 'CancelToken'
  | 'HttpStatusCode'
  | 'VERSION'
  | 'all'
  | 'formToJSON'
  | 'getAdapter'
  | 'isAxiosError'
  | 'isCancel'
  | 'mergeConfig'
  | 'spread'
  | 'toFormData';

/** axios's default import, and no more. */
export interface AxiosStatic extends AxiosInstance, Pick<Statics, AxiosStaticName> {}

/** The default import. It also has whatever a program adds to `AxiosStatic`. */
export interface RezoStatic
  extends RezoInstance, Statics, Omit<AxiosStatic, keyof RezoInstance | keyof Statics> {
  createRezoInstance: typeof createRezoInstance;
  default: RezoStatic;
}

/** A callable client like the default import, statics included, on the given adapter. */
export function createRezoInstance(adapter?: AxiosAdapter, config?: RezoDefaultOptions): RezoStatic {
  const instance = createSharedInstance(config, adapter) as RezoStatic;
  return Object.assign(instance, statics, { createRezoInstance, default: instance });
}

/** The `Rezo` class of an adapter's entry point. */
export function bindRezo(bound: AxiosAdapter): typeof Rezo {
  return class extends Rezo {
    constructor(config?: RezoDefaultOptions, adapter?: AxiosAdapter) {
      super({ adapter: bound, ...config }, adapter);
    }
  };
}
