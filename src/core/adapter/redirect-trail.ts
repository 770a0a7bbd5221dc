import type { HopResponse } from './transport';
import type { RequestConfig } from '../types/config';
import { isSafe } from '../url/methods';
import { linkOf, settingsOf } from '../call/context';

export type RedirectHead = Pick<HopResponse, 'status' | 'statusText' | 'headers' | 'url' | 'movedWithout'>;

/**
 * The redirects that earlier attempts of a request got. A server that answers a POST with a 303 has acted on it,
 * so a later attempt is shown the same redirects again, and sends only the hop that failed. It is a class so that
 * merging a config does not copy it.
 */
export class RedirectTrail {
  /** The config that began it. A copy that a program makes of that config is another request. */
  owner?: RequestConfig;
  /** The latest attempt's redirects, or none if it is safe to start over. Unset if we did not follow them. */
  latest?: RedirectHead[];
  /** How many requests the latest try has made. A step further in may make several. */
  requests: number = 0;
  private replay?: RedirectHead[];

  /** Counts a request, and returns the redirects to show it in place of sending their hops. */
  enter(): RedirectHead[] | undefined {
    return this.requests++ ? undefined : this.replay;
  }

  /** Gets ready for the next try. */
  rewind(): void {
    this.replay = this.latest;
    this.requests = 0;
  }
}

declare module '../call/context' {
  interface CallLink {
    /** A step may send several requests of one call at once, and each needs a trail of its own. */
    trail?: RedirectTrail;
  }
  interface Settings {
    /** A trail that goes on from earlier calls, as for the reconnections of an event stream. */
    trail?: RedirectTrail;
  }
}

/** The trail that the attempts of this request share, if it has one. */
export function trailOf(config: RequestConfig): RedirectTrail | undefined {
  if (isSafe(config.method ?? 'get')) return undefined;
  // The link is a function, so it would inherit from a polluted `Object.prototype`.
  const trail = linkOf(config)?.trail;
  return trail instanceof RedirectTrail ? trail : settingsOf(config).trail;
}
