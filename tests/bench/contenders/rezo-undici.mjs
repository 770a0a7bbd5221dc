import rezo from 'rezo';
import { prepare as prepareRezo } from './rezo.mjs';

export const prepare = (request) => prepareRezo(request, rezo.create({ adapter: 'undici' }));
