/* oxlint-disable no-explicit-any -- the signature of axios's mergeConfig */
import type { AdapterChoice, AxiosAdapter, AxiosRequestConfig } from '../types/config';
import type { Axios, AxiosInstance } from './axios';

/** Returns a new config: `over` merged onto `base`, by the rules that merge a request onto the defaults. */
export type MergeConfig = <D = any, P = any>(
  base: AxiosRequestConfig<D, P> | undefined,
  over: AxiosRequestConfig<D, P> | undefined,
) => AxiosRequestConfig<D, P>;

/** The first of the given adapters, by name or function, that works here. `fetch` keeps `config.env`. */
export type GetAdapter = (
  choices: AdapterChoice | readonly AdapterChoice[] | undefined,
  config?: AxiosRequestConfig,
) => AxiosAdapter;

type Shared = { -readonly [Name in keyof typeof import('./statics')]: (typeof import('./statics'))[Name] };

/** The type of axios's default import. */
export interface AxiosStatic extends AxiosInstance, Shared {
  /** The bare client class, which has no built-in defaults. */
  Axios: typeof Axios;
  /** Returns the first of the given adapters that works here. */
  getAdapter: GetAdapter;
  /** Merges two configs into a new one. */
  mergeConfig: MergeConfig;
}
