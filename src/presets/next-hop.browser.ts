/** The runtime follows redirects, so one that reaches us is one that it was told to leave. */
export function nextHop(): undefined {
  return undefined;
}
