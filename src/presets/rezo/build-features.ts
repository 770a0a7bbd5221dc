import type { Feature } from '../../core/types/feature';
import { cache, type CacheTypes } from '../../features/cache/index';
import { connections, type ConnectionTypes } from '../../features/connections/index';
import { dnsCache, type DnsCacheTypes } from '../../features/dns-cache/index';
import { proxyManager, type ProxyPoolTypes } from '../../features/proxy-pool/index';
import { stealth, type StealthTypes } from '../../features/stealth/index';
import { tls, type TlsTypes } from '../../features/tls/index';

/** The features of the default import that the browser build leaves out. */
export const BUILD_FEATURES: readonly [
  Feature<CacheTypes>,
  Feature<ConnectionTypes>,
  Feature<DnsCacheTypes>,
  Feature<ProxyPoolTypes>,
  Feature<StealthTypes>,
  Feature<TlsTypes>,
] = [cache(null), connections(), dnsCache(null), proxyManager(), stealth(), tls()];
