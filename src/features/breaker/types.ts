export type CircuitState = 'closed' | 'open' | 'half-open';

export interface BreakerOptions {
  /** The share of failed requests at which a circuit opens. Default 0.5. */
  failureRatio?: number;
  /** A circuit stays closed until the window holds this many requests. Default 10. */
  minRequests?: number;
  /** Milliseconds for which a request counts. Default 30,000. */
  window?: number;
  /** Milliseconds from opening until the probe. Default 10,000. */
  cooldown?: number;
  /** Hears of each change of a circuit. What it throws is ignored. */
  onChange?: (change: { origin: string; state: CircuitState; previous: CircuitState }) => unknown;
}
