import type { Rezo as Client } from '../../client/rezo';
import { bindRezo, createRezoInstance, type RezoStatic } from '../../compat/default-instance';
import { http2Adapter } from '../../platform/adapters';

export { http2Adapter as executeRequest };
export const Rezo: typeof Client = bindRezo(http2Adapter);
export type Rezo = Client;

const rezo: RezoStatic = createRezoInstance(http2Adapter);
export default rezo;
