import { notSupported } from '../../core/errors/failures';

/** The route is the runtime's to choose, so there is never an instance. */
// oxlint-disable-next-line no-extraneous-class -- it stands in for the real one
export class ProxyManager {
  constructor() {
    throw notSupported('proxyManager', 'by this runtime');
  }
}

export function proxyManagerOf(option: unknown): ProxyManager | undefined {
  return option ? new ProxyManager() : undefined;
}
