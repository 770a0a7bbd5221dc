export type CircuitState = 'closed' | 'open' | 'half-open';

/** When a circuit opens, and for how long. */
export interface BreakerOptions {
  /** The share of failed requests at which a circuit opens. @default 0.5 */
  failureRatio?: number;
  /** A circuit stays closed until the window holds this many requests. @default 10 */
  minRequests?: number;
  /** Milliseconds for which a request counts. @default 30000 */
  window?: number;
  /** Milliseconds from opening until the probe. @default 10000 */
  cooldown?: number;
  /** Called when a circuit changes its state. What it throws is ignored. */
  onChange?: (change: { origin: string; state: CircuitState; previous: CircuitState }) => unknown;
}
