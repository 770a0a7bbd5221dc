import type { Rezo as Client } from '../../presets/rezo/rezo';
import { bindRezo, createRezoInstance, type RezoStatic } from '../../presets/rezo/default-instance';
import { xhrAdapter } from '../../presets/adapters';

export { xhrAdapter as executeRequest };
export const Rezo: typeof Client = bindRezo(xhrAdapter);
export type Rezo = Client;

const rezo: RezoStatic = createRezoInstance(xhrAdapter);
export default rezo;
