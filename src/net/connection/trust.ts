import { loadHttps } from '../../runtime/builtins';

/** The global TLS settings, which apply when the config has no agent. */
export function defaultTrust(): { agent?: object; isUnchecked?: boolean } {
  return { agent: loadHttps().globalAgent, isUnchecked: process.env.NODE_TLS_REJECT_UNAUTHORIZED === '0' };
}
