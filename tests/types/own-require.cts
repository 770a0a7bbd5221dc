// Compiled against the installed package, never run.
import rezo = require('rezo');
import fetchEntry = require('rezo/adapters/fetch');
import byDefault, { AxiosError, type AxiosInstance } from 'rezo';

declare module 'rezo' {
  interface AxiosRequestConfig {
    addedByCommonJs?: number;
  }
}

/** Holds for the given type alone, and so not for `any`. */
type Exactly<Actual, Expected> = 0 extends 1 & Actual ? false : [Actual] extends [Expected] ? true : false;

export async function load(config: rezo.AxiosRequestConfig): Promise<boolean> {
  const called = await rezo<{ id: number }>('/users/1', config);
  const deleted = await rezo.delete<{ id: number }>('/users/1', { addedByCommonJs: 1 });
  const fetched = await fetchEntry.default.get<{ id: number }>('/users/1');
  const typed: Exactly<typeof called.data.id | typeof deleted.data.id | typeof fetched.data.id, number> =
    true;
  return typed;
}

export const instances: AxiosInstance[] = [rezo, rezo.default, byDefault, rezo.create()];
export const client: rezo.Rezo = new rezo.Rezo({ baseURL: '/' });
export const error: AxiosError = new rezo.AxiosError('failed');
