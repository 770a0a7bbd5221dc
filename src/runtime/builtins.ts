import { lazy } from './lazy';

// Node's own modules, each loaded on first use. Each `require` is literal, so that bundlers can see it.

export const loadHttp: () => typeof import('node:http') = lazy(() => require('node:http'));
export const loadHttps: () => typeof import('node:https') = lazy(() => require('node:https'));
export const loadHttp2: () => typeof import('node:http2') = lazy(() => require('node:http2'));
export const loadStream: () => typeof import('node:stream') = lazy(() => require('node:stream'));
export const loadBuffer: () => typeof import('node:buffer') = lazy(() => require('node:buffer'));
export const loadZlib: () => typeof import('node:zlib') = lazy(() => require('node:zlib'));
export const loadPath: () => typeof import('node:path') = lazy(() => require('node:path'));
export const loadFs: () => typeof import('node:fs') = lazy(() => require('node:fs'));
export const loadOs: () => typeof import('node:os') = lazy(() => require('node:os'));
export const loadUrl: () => typeof import('node:url') = lazy(() => require('node:url'));
export const loadCrypto: () => typeof import('node:crypto') = lazy(() => require('node:crypto'));
export const loadAsyncHooks: () => typeof import('node:async_hooks') = lazy(() =>
  require('node:async_hooks'),
);
export const loadNet: () => typeof import('node:net') = lazy(() => require('node:net'));
export const loadTls: () => typeof import('node:tls') = lazy(() => require('node:tls'));

export const loadDns: () => typeof import('node:dns') = lazy(() => require('node:dns'));
export const loadEvents: () => typeof import('node:events') = lazy(() => require('node:events'));
export const loadDiagnostics: () => typeof import('node:diagnostics_channel') = lazy(() =>
  require('node:diagnostics_channel'),
);
