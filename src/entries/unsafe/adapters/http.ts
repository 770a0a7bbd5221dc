import type { AxiosAdapter } from '../../../config/types';
import { namedAdapters } from '../../../platform/adapters';

/** As in axios, it is falsy where it cannot work. */
const adapter = (namedAdapters.http?.() ?? null) as AxiosAdapter;
export default adapter;
