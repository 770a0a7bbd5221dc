import type { Rezo as Client } from '../../presets/rezo/rezo';
import { bindRezo, createRezoInstance, type RezoStatic } from '../../presets/rezo/default-instance';
import { curlAdapter } from '../../presets/adapters';

export { curlAdapter as executeRequest };
export const Rezo: typeof Client = bindRezo(curlAdapter);
export type Rezo = Client;

const rezo: RezoStatic = createRezoInstance(curlAdapter);
export default rezo;
