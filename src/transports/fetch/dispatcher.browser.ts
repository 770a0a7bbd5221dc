import type { HopRequest } from '../../core/adapter/transport';
import { refuseConnectionOptions } from '../web/refusals';
import type { FetchDispatcher } from './dispatcher-types';

export const runtimeFollowsRedirects: boolean = true;

/** Nothing can give this fetch the connection options. */
export function chooseDispatcher(request: HopRequest, _fetcher: unknown): FetchDispatcher | undefined {
  refuseConnectionOptions(request, "by this runtime's fetch");
  return undefined;
}
