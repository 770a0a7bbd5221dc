/** The built-in adapters that run on Node. Each name is an `adapter` option and a `rezo/adapters/*` entry. */
export const adapters = ['http', 'fetch', 'undici'] as const;
