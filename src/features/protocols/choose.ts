import type { Platform } from '../../core/adapter/attempt';
import type { HopRequest, Transport } from '../../core/adapter/transport';
import { lazy } from '../../runtime/lazy';

const loadCustom = lazy<typeof import('./custom')>(() => require('./custom'));
const loadFile = lazy<typeof import('./file')>(() => require('./file'));

/** A redirect leads only to http or https, so it never reaches a file. */
export function transportByProtocol(
  { url: { protocol }, config }: HopRequest,
  platform: Platform,
): Transport | undefined {
  const custom = config.protocols?.[protocol];
  if (custom) return loadCustom().customTransport(custom, platform);
  return protocol === 'file:' && config.allowFileUrls ? loadFile().fileTransport : undefined;
}
