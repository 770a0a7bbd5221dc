import type { StealthProfile } from '../../features/stealth/index';
import type { ConnectionProfile } from '../../net/index';

/** A page load or a form's submission, or else a script's call of `fetch`. */
export type Style = 'navigation' | 'fetch';

/** Everything that differs between browsers. */
export interface Traits extends StealthProfile {
  /** What it accepts for a navigation. */
  accept: string;
  /**
   * Header names in the browser's order and spelling, with `*` where any others go. A header that the
   * order does not name is not added. `redirected` is for a navigation's later hops, where those differ.
   */
  order: Record<Style, string> & { redirected?: string };
  clientHints?: Record<string, string>;
  priority: Record<Style, string>;
  /** Added at the end, over HTTP/2 alone. */
  http2Only?: 'priority' | 'te';
  pseudoHeaders: string[];
  http2: ConnectionProfile['http2'];
  ciphers: string;
  /** Without the post-quantum group, which comes first where Node has it. */
  curves: string;
  signatures: string;
}

export function wordsOf(list: string): string[] {
  return list.trim().split(/\s+/);
}
