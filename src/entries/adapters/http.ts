import type { AxiosAdapter } from '../../core/index';
import type { Rezo as Client } from '../../presets/rezo/clients';
import {
  adapterNamed,
  bindRezo,
  createRezoInstance,
  type RezoStatic,
} from '../../presets/rezo/default-instance';

/** This entry point's adapter, as a function for the `adapter` option. */
export const executeRequest: AxiosAdapter = adapterNamed('http');
/** The `Rezo` class, with this entry point's adapter as its default. */
export const Rezo: typeof Client = bindRezo(executeRequest);
/** An instance of that class. */
export type Rezo = Client;

/** A ready client that sends with this entry point's adapter. */
const rezo: RezoStatic = createRezoInstance(executeRequest);
export default rezo;
