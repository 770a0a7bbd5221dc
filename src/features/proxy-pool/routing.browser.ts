import type { Layer } from '../../core/call/layer';
import type { RequestConfig } from '../../core/types/config';
import { proxyManagerOf } from './manager';

/** The browser build's `proxyManagerOf` refuses any pool. */
export const throughPool: Layer = async (config) => proxyManagerOf(config.proxyManager) as never;

export function routeHops(_config: RequestConfig): void {}
