import type { Feature } from '../../core/types/feature';
import { cacheModes } from '../../features/cache/modes-only';
import type { ConnectionTypes } from '../../features/connections/index';
import { nodeOptions } from '../../features/connections/node-options';
import type { DnsCacheTypes } from '../../features/dns-cache/index';
import type { ProxyPoolTypes } from '../../features/proxy-pool/index';
import type { StealthTypes } from '../../features/stealth/index';
import type { TlsTypes } from '../../features/tls/index';

/** One set of declarations serves both builds, so these options keep their types. */
type NodeTypes = ConnectionTypes & DnsCacheTypes & ProxyPoolTypes & StealthTypes & TlsTypes;

/** The runtime makes the connection, and a browser has its own cache. */
export const BUILD_FEATURES = [cacheModes(), nodeOptions() as Feature<NodeTypes>] as const;
