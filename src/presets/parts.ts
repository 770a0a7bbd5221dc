// Our own modules that a plain request on Node never needs, where the caller cannot wait for an `import()`.
// The build gives each a file of its own, which is read on first use.

import { lazily } from '../runtime/builtins';

export const loadCodings: () => typeof import('../net/decode/codings') = lazily(() =>
  require('../net/decode/codings'),
);
export const loadCookieFiles: () => typeof import('../features/cookies/file/jar-file') = lazily(() =>
  require('../features/cookies/file/jar-file'),
);
export const loadCookieLock: () => typeof import('../features/cookies/file/lock') = lazily(() =>
  require('../features/cookies/file/lock'),
);
export const loadCookieText: () => typeof import('../features/cookies/formats/entries') = lazily(() =>
  require('../features/cookies/formats/entries'),
);
export const loadCookieRecords: () => typeof import('../features/cookies/formats/json') = lazily(() =>
  require('../features/cookies/formats/json'),
);
export const loadRedirectRules: () => typeof import('../net/redirect/next-hop') = lazily(() =>
  require('../net/redirect/next-hop'),
);
export const loadWaitingLayers: () => typeof import('../features/resend/waiting') = lazily(() =>
  require('../features/resend/waiting'),
);
export const loadProxyRotation: () => typeof import('../features/proxy-pool/layer') = lazily(() =>
  require('../features/proxy-pool/layer'),
);
export const loadStreaming: () => typeof import('../features/transfer/stream') = lazily(() =>
  require('../features/transfer/stream'),
);
export const loadFetchDispatcher: () => typeof import('../transports/fetch-bridge/hop-dispatcher') = lazily(
  () => require('../transports/fetch-bridge/hop-dispatcher'),
);
export const loadFetchDefault: () => typeof import('../transports/fetch-bridge/default-dispatcher') = lazily(
  () => require('../transports/fetch-bridge/default-dispatcher'),
);
export const loadCustomTransport: () => typeof import('../features/protocols/custom') = lazily(() =>
  require('../features/protocols/custom'),
);
export const loadDataTransport: () => typeof import('../transports/local/data') = lazily(() =>
  require('../transports/local/data'),
);
export const loadFileTransport: () => typeof import('../features/protocols/file') = lazily(() =>
  require('../features/protocols/file'),
);
