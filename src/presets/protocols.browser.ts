import { notSupported } from '../core/errors/failures';
import { RezoError } from '../core/errors/rezo-error';
import type { HopRequest, Transport } from '../core/adapter/transport';
import { pageUrl } from '../core/body/encode';

/** The runtime loads all of these itself. An extension or a packaged app has a scheme of its own. */
export function transportFor({ url: { protocol }, config }: HopRequest, network: Transport): Transport {
  const option = (['protocols', 'redirectHeaders', 'redirectReferer'] as const).find((name) => config[name]);
  if (option) throw notSupported(option, 'in the browser build', config);
  if (/^(https?|data|blob|file):$/.test(protocol) || pageUrl()?.startsWith(protocol)) return network;
  throw new RezoError(`Unsupported protocol ${protocol}`, 'ERR_BAD_REQUEST', config);
}
