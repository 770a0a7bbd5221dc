export interface FrontierEntry {
  url: string;
  depth: number;
}

/** A page that one worker is working on. */
export interface FrontierClaim extends FrontierEntry {
  /** The page is finished, and the links found on it have been added. */
  done(): void | Promise<void>;
  /** Gives the page back unfinished. */
  release(): void | Promise<void>;
}

/** The pages that a crawl has seen and has yet to visit. Several workers may share one. */
export interface Frontier {
  /** Ignores a URL that was ever added before, and any new one once `limit` have been added in all. */
  add(entries: FrontierEntry[], limit: number): void | Promise<void>;
  /**
   * Waits for a page. Gives nothing once none is waiting and none is claimed by any worker, or when `signal`
   * aborts. It may be called again before an earlier call has answered.
   */
  take(signal: AbortSignal): Promise<FrontierClaim | undefined>;
  /** This worker has left the crawl: let go of timers and connections. The frontier may be used again. */
  close?(): void | Promise<void>;
}
