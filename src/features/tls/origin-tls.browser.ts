// A browser makes its own connections, so the feature refuses each request, and no setting is ever read.

export function checkFully(..._call: unknown[]): void {}

export function refuseInClear(..._call: unknown[]): void {}

export function tlsForHops(..._call: unknown[]): undefined {
  return undefined;
}
