import { type Layer, notSupported, type RequestConfig } from '../../core/index';

/** A browser chooses its own proxy, so the constructor always throws. */
// oxlint-disable-next-line no-extraneous-class -- it stands in for the real one
export class ProxyManager {
  constructor() {
    throw notSupported('proxyManager', 'by this runtime');
  }
}

export function proxyManagerOf(option: unknown): ProxyManager | undefined {
  return option ? new ProxyManager() : undefined;
}

/** The browser build's `proxyManagerOf` refuses any pool. */
export const throughPool: Layer = async (config) => proxyManagerOf(config.proxyManager) as never;

export function routeHops(_config: RequestConfig): void {}
