import type { Rezo as Client } from '../../presets/rezo/rezo';
import { bindRezo, createRezoInstance, type RezoStatic } from '../../presets/rezo/default-instance';
import { http2Adapter } from '../../presets/adapters';

export { http2Adapter as executeRequest };
export const Rezo: typeof Client = bindRezo(http2Adapter);
export type Rezo = Client;

const rezo: RezoStatic = createRezoInstance(http2Adapter);
export default rezo;
