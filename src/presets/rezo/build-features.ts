import { cache } from '../../features/cache/index';
import { connections } from '../../features/connections/index';
import { dnsCache } from '../../features/dns-cache/index';
import { proxyManager } from '../../features/proxy-pool/index';
import { stealth } from '../../features/stealth/index';
import { tls } from '../../features/tls/index';

/** The features of the default import that the browser build leaves out. */
export const BUILD_FEATURES = [
  cache(null),
  connections(),
  dnsCache(null),
  proxyManager(),
  stealth(),
  tls(),
] as const;
