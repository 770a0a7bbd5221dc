// Our own modules that a plain request on Node never needs, where the caller cannot wait for an `import()`.
// The build gives each a file of its own, which is read on first use.

import { lazily } from './packages';

export const loadCodings: () => typeof import('./codings') = lazily(() => require('./codings'));
export const loadCookieFiles: () => typeof import('../cookies/file/jar-file') = lazily(() =>
  require('../cookies/file/jar-file'),
);
export const loadCookieLock: () => typeof import('../cookies/file/lock') = lazily(() =>
  require('../cookies/file/lock'),
);
export const loadCookieText: () => typeof import('../cookies/formats/entries') = lazily(() =>
  require('../cookies/formats/entries'),
);
export const loadCookieRecords: () => typeof import('../cookies/formats/json') = lazily(() =>
  require('../cookies/formats/json'),
);
export const loadRedirectRules: () => typeof import('../adapters/redirect-rules') = lazily(() =>
  require('../adapters/redirect-rules'),
);
export const loadWaitingLayers: () => typeof import('../layers/waiting') = lazily(() =>
  require('../layers/waiting'),
);
export const loadProxyRotation: () => typeof import('../layers/rotate-proxies') = lazily(() =>
  require('../layers/rotate-proxies'),
);
export const loadStreaming: () => typeof import('../transfer/stream') = lazily(() =>
  require('../transfer/stream'),
);
export const loadFetchDispatcher: () => typeof import('../transports/fetch-dispatcher') = lazily(() =>
  require('../transports/fetch-dispatcher'),
);
export const loadFetchDefault: () => typeof import('../transports/fetch-default') = lazily(() =>
  require('../transports/fetch-default'),
);
export const loadCustomTransport: () => typeof import('../transports/custom') = lazily(() =>
  require('../transports/custom'),
);
export const loadDataTransport: () => typeof import('../transports/data') = lazily(() =>
  require('../transports/data'),
);
export const loadFileTransport: () => typeof import('../transports/file') = lazily(() =>
  require('../transports/file'),
);
