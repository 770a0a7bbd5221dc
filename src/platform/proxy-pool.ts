import type { Layer } from '../layers/layer';

export class ProxyManager {
  size = 0;
}

export function proxyManagerOf(_option: unknown): ProxyManager | undefined {
  throw new Error('Not built yet');
}

export const rotateProxies: Layer = () => Promise.reject(new Error('Not built yet'));
