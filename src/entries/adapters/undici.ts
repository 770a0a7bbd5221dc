import type { Rezo as Client } from '../../client/rezo';
import { bindRezo, createRezoInstance, type RezoStatic } from '../../compat/default-instance';
import { undiciAdapter } from '../../platform/adapters';

export { undiciAdapter as executeRequest };
export const Rezo: typeof Client = bindRezo(undiciAdapter);
export type Rezo = Client;

const rezo: RezoStatic = createRezoInstance(undiciAdapter);
export default rezo;
