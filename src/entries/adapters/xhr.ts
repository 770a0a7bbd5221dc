import type { Rezo as Client } from '../../client/rezo';
import { bindRezo, createRezoInstance, type RezoStatic } from '../../compat/default-instance';
import { xhrAdapter } from '../../platform/adapters';

export { xhrAdapter as executeRequest };
export const Rezo: typeof Client = bindRezo(xhrAdapter);
export type Rezo = Client;

const rezo: RezoStatic = createRezoInstance(xhrAdapter);
export default rezo;
