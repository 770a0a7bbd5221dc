import { type HopRequest, notSupported } from '../../core/index';

/** The runtime loads `file:` URLs by itself, where it allows them. */
export function transportByProtocol({ config }: HopRequest): undefined {
  if (config.protocols) throw notSupported('protocols', 'in the browser build', config);
}
