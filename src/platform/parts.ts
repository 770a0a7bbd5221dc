// Our own modules that a plain request on Node never needs, where the caller cannot wait for an `import()`.
// The build gives each a file of its own, which is read on first use.

function part<Module>(load: () => Module): () => Module {
  let loaded: Module | undefined;
  return () => (loaded ??= load());
}

export const loadCodings: () => typeof import('./codings') = part(() => require('./codings'));
export const loadCookieFiles: () => typeof import('../cookies/file/jar-file') = part(() =>
  require('../cookies/file/jar-file'),
);
export const loadCookieLock: () => typeof import('../cookies/file/lock') = part(() =>
  require('../cookies/file/lock'),
);
export const loadCookieText: () => typeof import('../cookies/formats/entries') = part(() =>
  require('../cookies/formats/entries'),
);
export const loadCookieRecords: () => typeof import('../cookies/formats/json') = part(() =>
  require('../cookies/formats/json'),
);
export const loadRedirectRules: () => typeof import('../adapters/redirect-rules') = part(() =>
  require('../adapters/redirect-rules'),
);
export const loadWaitingLayers: () => typeof import('../layers/waiting') = part(() =>
  require('../layers/waiting'),
);
export const loadProxyRotation: () => typeof import('../layers/rotate-proxies') = part(() =>
  require('../layers/rotate-proxies'),
);
export const loadStreaming: () => typeof import('../transfer/stream') = part(() =>
  require('../transfer/stream'),
);
export const loadFetchDispatcher: () => typeof import('../transports/fetch-dispatcher') = part(() =>
  require('../transports/fetch-dispatcher'),
);
export const loadFetchDefault: () => typeof import('../transports/fetch-default') = part(() =>
  require('../transports/fetch-default'),
);
export const loadCustomTransport: () => typeof import('../transports/custom') = part(() =>
  require('../transports/custom'),
);
export const loadDataTransport: () => typeof import('../transports/data') = part(() =>
  require('../transports/data'),
);
export const loadFileTransport: () => typeof import('../transports/file') = part(() =>
  require('../transports/file'),
);
