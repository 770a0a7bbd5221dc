import { suggest } from '../core/errors/failures';
import { RezoError } from '../core/errors/rezo-error';
import type { HopRequest, Transport } from '../core/adapter/transport';
import { loadCustomTransport, loadDataTransport, loadFileTransport } from './parts';

/** The transport for a hop's URL. `network` is the adapter's own. A redirect leads only to http or https. */
export function transportFor({ url: { protocol }, config }: HopRequest, network: Transport): Transport {
  const custom = config.protocols?.[protocol];
  if (custom) return loadCustomTransport().customTransport(custom);
  if (protocol === 'http:' || protocol === 'https:') return network;
  if (protocol === 'data:') return loadDataTransport().dataTransport;
  if (protocol === 'file:' && config.allowFileUrls) return loadFileTransport().fileTransport;
  const remedy =
    protocol === 'file:'
      ? 'Set allowFileUrls.'
      : 'Start the URL with https://, or set defaultProtocol or protocols.';
  throw suggest(new RezoError(`Unsupported protocol ${protocol}`, 'ERR_BAD_REQUEST', config), remedy);
}
