/** OpenTelemetry's instrumentations of a browser's fetch and xhr record no metrics. */
export function isMeasuredBelow(_sent: unknown): boolean {
  return false;
}
