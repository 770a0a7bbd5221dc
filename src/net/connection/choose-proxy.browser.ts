/** The route is the runtime's to choose. The transports refuse the `proxy` option. */
export function chooseProxy(): undefined {
  return undefined;
}
