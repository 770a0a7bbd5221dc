import { refuseGuards } from '../web/refusals';
import type { HopRequest } from '../../core/adapter/transport';

export const runtimeFollowsRedirects: boolean = true;

/** Nothing can give this fetch the connection options. */
export function chooseDispatcher(request: HopRequest): undefined {
  refuseGuards(request, "by this runtime's fetch");
  return undefined;
}
