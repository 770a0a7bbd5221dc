import type { HopRequest, Platform, Transport } from '../../core/index';
import { lazy } from '../../runtime/lazy';

const loadCustom = lazy<typeof import('./custom')>(() => require('./custom'));
const loadFile = lazy<typeof import('./file')>(() => require('./file'));

/** A redirect leads only to http or https, so it never reaches a file. */
export function transportByProtocol(
  { parsedUrl: { protocol }, config }: HopRequest,
  platform: Platform,
): Transport | undefined {
  const custom = config.protocols?.[protocol];
  if (custom) return loadCustom().customTransport(custom, platform);
  return protocol === 'file:' && config.allowFileUrls ? loadFile().fileTransport : undefined;
}
