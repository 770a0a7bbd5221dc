import { loadHttps } from '../../runtime/builtins';

/** What decides whom a TLS connection trusts, and as whom it speaks, when the config does not say. */
export function defaultTrust(): { agent?: object; isUnchecked?: boolean } {
  return { agent: loadHttps().globalAgent, isUnchecked: process.env.NODE_TLS_REJECT_UNAUTHORIZED === '0' };
}
