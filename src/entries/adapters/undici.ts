import type { Rezo as Client } from '../../presets/rezo/rezo';
import { bindRezo, createRezoInstance, type RezoStatic } from '../../presets/rezo/default-instance';
import { undiciAdapter } from '../../presets/adapters';

export { undiciAdapter as executeRequest };
export const Rezo: typeof Client = bindRezo(undiciAdapter);
export type Rezo = Client;

const rezo: RezoStatic = createRezoInstance(undiciAdapter);
export default rezo;
