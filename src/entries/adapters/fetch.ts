import type { Rezo as Client } from '../../presets/rezo/rezo';
import { bindRezo, createRezoInstance, type RezoStatic } from '../../presets/rezo/default-instance';
import { fetchAdapter } from '../../presets/adapters';

export { fetchAdapter as executeRequest };
export const Rezo: typeof Client = bindRezo(fetchAdapter);
export type Rezo = Client;

const rezo: RezoStatic = createRezoInstance(fetchAdapter);
export default rezo;
