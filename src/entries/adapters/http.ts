import type { Rezo as Client } from '../../presets/rezo/rezo';
import { bindRezo, createRezoInstance, type RezoStatic } from '../../presets/rezo/default-instance';
import { httpAdapter } from '../../presets/adapters';

export { httpAdapter as executeRequest };
export const Rezo: typeof Client = bindRezo(httpAdapter);
export type Rezo = Client;

const rezo: RezoStatic = createRezoInstance(httpAdapter);
export default rezo;
