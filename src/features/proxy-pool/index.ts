import type { Layer } from '../../core/call/layer';
import { loadProxyRotation } from '../../presets/parts';

export { ProxyManager, proxyManagerOf } from './manager';

export const rotateProxies: Layer = (config, next) => loadProxyRotation().rotateProxies(config, next);
