// Compiled against the installed package, never run.
import rezo, {
  AxiosError,
  Rezo,
  type AxiosInstance,
  type AxiosRequestConfig,
  type AxiosResponse,
} from 'rezo';
import fetchClient from 'rezo/adapters/fetch';

declare module 'rezo' {
  interface AxiosRequestConfig {
    addedByModule?: number;
  }
}

/** Holds for the given type alone, and so not for `any`. */
type Exactly<Actual, Expected> = 0 extends 1 & Actual ? false : [Actual] extends [Expected] ? true : false;

const config: AxiosRequestConfig = { addedByModule: 1 };
const called = await rezo<{ id: number }>('/users/1', config);
const fetched = await fetchClient.get<{ id: number }>('/users/1', { addedByModule: 1 });

export const response: AxiosResponse<{ id: number }> = called;
export const typed: Exactly<typeof called.data.id | typeof fetched.data.id, number> = true;
export const instance: AxiosInstance = rezo.create();
export const client: Rezo = new Rezo({ baseURL: '/' });
export const error: AxiosError = new rezo.AxiosError('failed');
