import type { HopResponse } from '../../core/adapter/transport';
import type { FetchDispatcher } from './types';

export const runtimeFollowsRedirects: boolean = true;

/** Nothing can give this fetch the connection options. */
export function chooseDispatcher(..._call: unknown[]): FetchDispatcher | undefined {
  return undefined;
}

export function replaceFetch(..._call: unknown[]): Promise<HopResponse> | undefined {
  return undefined;
}
