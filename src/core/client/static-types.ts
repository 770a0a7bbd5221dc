/* oxlint-disable no-explicit-any -- the signature of axios's mergeConfig */
import type { AdapterChoice, AxiosAdapter, AxiosRequestConfig } from '../types/config';
import type { Axios, AxiosInstance } from './axios';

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
  Axios: typeof Axios;
  getAdapter: GetAdapter;
  mergeConfig: MergeConfig;
}
