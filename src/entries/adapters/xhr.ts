import type { AxiosAdapter } from '../../core/index';
import type { Rezo as Client } from '../../presets/rezo/clients';
import {
  adapterNamed,
  bindRezo,
  createRezoInstance,
  type RezoStatic,
} from '../../presets/rezo/default-instance';

export const executeRequest: AxiosAdapter = adapterNamed('xhr');
export const Rezo: typeof Client = bindRezo(executeRequest);
export type Rezo = Client;

const rezo: RezoStatic = createRezoInstance(executeRequest);
export default rezo;
