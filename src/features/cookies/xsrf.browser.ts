import type { WireHeaders } from '../../core/index';

/** The core sends the page's own token. */
export function xsrfHeader(..._call: unknown[]): WireHeaders | undefined {
  return undefined;
}
