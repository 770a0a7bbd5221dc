import type { Rezo as Client } from '../../client/rezo';
import { bindRezo, createRezoInstance, type RezoStatic } from '../../compat/default-instance';
import { fetchAdapter } from '../../platform/adapters';

export { fetchAdapter as executeRequest };
export const Rezo: typeof Client = bindRezo(fetchAdapter);
export type Rezo = Client;

const rezo: RezoStatic = createRezoInstance(fetchAdapter);
export default rezo;
