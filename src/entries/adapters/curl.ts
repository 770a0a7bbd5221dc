import type { Rezo as Client } from '../../client/rezo';
import { bindRezo, createRezoInstance, type RezoStatic } from '../../compat/default-instance';
import { curlAdapter } from '../../platform/adapters';

export { curlAdapter as executeRequest };
export const Rezo: typeof Client = bindRezo(curlAdapter);
export type Rezo = Client;

const rezo: RezoStatic = createRezoInstance(curlAdapter);
export default rezo;
