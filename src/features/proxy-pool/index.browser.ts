import { notSupported } from '../../core/errors/failures';
import type { Layer } from '../../core/call/layer';

function refuse(): never {
  throw notSupported('proxyManager', 'by this runtime');
}

/** The route is the runtime's to choose, so there is never an instance. */
export const ProxyManager = class {
  constructor() {
    refuse();
  }
} as unknown as new () => never;

export function proxyManagerOf(option: unknown): undefined {
  return option ? refuse() : undefined;
}

export const rotateProxies: Layer = async () => refuse();
