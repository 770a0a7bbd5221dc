import { suggest } from '../errors/failures';
import { RezoError } from '../errors/rezo-error';
import { customTransport } from '../transports/custom';
import { dataTransport } from '../transports/data';
import { fileTransport } from '../transports/file';
import type { HopRequest, Transport } from '../transports/transport';

/** The transport for a hop's URL. `network` is the adapter's own. A redirect leads only to http or https. */
export function transportFor({ url: { protocol }, config }: HopRequest, network: Transport): Transport {
  const custom = config.protocols?.[protocol];
  if (custom) return customTransport(custom);
  if (protocol === 'http:' || protocol === 'https:') return network;
  if (protocol === 'data:') return dataTransport;
  if (protocol === 'file:' && config.allowFileUrls) return fileTransport;
  const remedy =
    protocol === 'file:'
      ? 'Set allowFileUrls.'
      : 'Start the URL with https://, or set defaultProtocol or protocols.';
  throw suggest(new RezoError(`Unsupported protocol ${protocol}`, 'ERR_BAD_REQUEST', config), remedy);
}
