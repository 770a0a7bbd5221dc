import type { Layer } from '../layers/layer';
import { loadProxyRotation } from './parts';

export { ProxyManager, proxyManagerOf } from '../proxy/manager';

export const rotateProxies: Layer = (config, next) => loadProxyRotation().rotateProxies(config, next);
