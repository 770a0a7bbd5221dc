import type { AxiosAdapter } from '../../../core/index';
import { adapterIfAvailable } from '../../../presets/rezo/default-instance';

const adapter: AxiosAdapter = adapterIfAvailable('http');
export default adapter;
