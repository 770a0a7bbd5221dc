/**
 * A closed circuit sends requests, and an open one refuses them. A half-open one has one test request, the
 * probe, in flight.
 */
export type CircuitState = 'closed' | 'open' | 'half-open';

/** When a circuit opens, and for how long. */
export interface BreakerOptions {
  /** The share of failed requests at which a circuit opens: above 0, and at most 1. @default 0.5 */
  failureRatio?: number;
  /** A circuit stays closed until the window holds this many requests. @default 10 */
  minRequests?: number;
  /** Milliseconds for which a request counts. It may count up to a tenth longer. @default 30000 */
  window?: number;
  /**
   * Milliseconds from the opening of a circuit until its probe. If the probe is cancelled, the next request
   * becomes the probe. The same happens if it has not ended after 30 seconds, or after `cooldown` if that is
   * longer.
   * @default 10000
   */
  cooldown?: number;
  /** Called when a circuit changes its state. If it throws or rejects, that is ignored. */
  onChange?: (change: {
    /** The origin whose circuit has changed. */
    origin: string;
    /** The new state. */
    state: CircuitState;
    /** The state before the change. */
    previous: CircuitState;
  }) => unknown;
}
