import type { AxiosAdapter } from '../../../core/index';
import { adapterIfAvailable } from '../../../presets/rezo/default-instance';

/** The adapter that this file is named for. As in axios, it is falsy where it cannot work. */
const adapter: AxiosAdapter = adapterIfAvailable('http');
export default adapter;
