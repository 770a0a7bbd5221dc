import type { Transport } from '../../core/adapter/transport';
import { lazy } from '../../runtime/lazy';

const load = lazy<typeof import('./undici')>(() => require('./undici'));

export const undiciTransport: Transport = { send: (request) => load().sendUndici(request) };
