import type { Rezo as Client } from '../../client/rezo';
import { bindRezo, createRezoInstance, type RezoStatic } from '../../compat/default-instance';
import { httpAdapter } from '../../platform/adapters';

export { httpAdapter as executeRequest };
export const Rezo: typeof Client = bindRezo(httpAdapter);
export type Rezo = Client;

const rezo: RezoStatic = createRezoInstance(httpAdapter);
export default rezo;
