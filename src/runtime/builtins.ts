// Everything here loads on first use. Each `require` is literal, so that bundlers can see it.

export function lazily<T>(load: () => T): () => T {
  let loaded: T | undefined;
  return () => (loaded ??= load());
}

export const loadHttp: () => typeof import('node:http') = lazily(() => require('node:http'));
export const loadHttps: () => typeof import('node:https') = lazily(() => require('node:https'));
export const loadHttp2: () => typeof import('node:http2') = lazily(() => require('node:http2'));
export const loadStream: () => typeof import('node:stream') = lazily(() => require('node:stream'));
export const loadZlib: () => typeof import('node:zlib') = lazily(() => require('node:zlib'));
export const loadPath: () => typeof import('node:path') = lazily(() => require('node:path'));
export const loadFs: () => typeof import('node:fs') = lazily(() => require('node:fs'));
export const loadOs: () => typeof import('node:os') = lazily(() => require('node:os'));
export const loadUrl: () => typeof import('node:url') = lazily(() => require('node:url'));
export const loadCrypto: () => typeof import('node:crypto') = lazily(() => require('node:crypto'));
export const loadAsyncHooks: () => typeof import('node:async_hooks') = lazily(() =>
  require('node:async_hooks'),
);
export const loadNet: () => typeof import('node:net') = lazily(() => require('node:net'));
export const loadTls: () => typeof import('node:tls') = lazily(() => require('node:tls'));

export const loadQs: () => typeof import('qs') = lazily(() => require('qs'));
export const loadFormData: () => typeof import('form-data') = lazily(() => require('form-data'));
export const loadToughCookie: () => typeof import('tough-cookie') = lazily(() => require('tough-cookie'));
export const loadProxyAgent: () => typeof import('proxy-agent') = lazily(() => require('proxy-agent'));
/** The package ships no types; `adapters/redirect-rules.ts` declares the little it uses. */
export const loadFollowRedirects: () => unknown = lazily(() => require('follow-redirects'));
export const loadSocks: () => typeof import('socks') = lazily(() => require('socks'));
export const loadDns: () => typeof import('node:dns') = lazily(() => require('node:dns'));
export const loadEvents: () => typeof import('node:events') = lazily(() => require('node:events'));
export const loadDiagnostics: () => typeof import('node:diagnostics_channel') = lazily(() =>
  require('node:diagnostics_channel'),
);

/** An optional peer. Bundlers let a `require` that they cannot resolve pass when it is inside `try`. */
export const loadUndici: () => typeof import('undici') = lazily(() => {
  try {
    return require('undici');
  } catch (cause) {
    const message =
      'The undici adapter could not load the undici package. Install it with: npm install undici@7';
    throw Object.assign(new Error(message, { cause }), { code: 'ERR_NOT_SUPPORT' });
  }
});
