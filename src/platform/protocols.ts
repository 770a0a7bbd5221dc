import { RezoError } from '../errors/rezo-error';
import { dataTransport } from '../transports/data';
import type { HopRequest, Transport } from '../transports/transport';

/** The transport for a hop's URL. `network` is the adapter's own. */
export function transportFor({ url: { protocol }, config }: HopRequest, network: Transport): Transport {
  if (protocol === 'http:' || protocol === 'https:') return network;
  if (protocol === 'data:') return dataTransport;
  throw new RezoError(`Unsupported protocol ${protocol}`, 'ERR_BAD_REQUEST', config);
}
