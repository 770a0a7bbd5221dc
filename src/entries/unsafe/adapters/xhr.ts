import type { AxiosAdapter } from '../../../core/types/config';
import { namedAdapters } from '../../../presets/adapters';

/** As in axios, it is falsy where it cannot work. */
const adapter = (namedAdapters.xhr?.() ?? null) as AxiosAdapter;
export default adapter;
