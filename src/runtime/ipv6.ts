/** The sixteen bytes of a valid IPv6 address. The URL parser first turns a dotted ending into hexadecimal. */
export function bytesOfIpv6(address: string): number[] {
  const halves = new URL(`http://[${address}]`).hostname.slice(1, -1).split('::');
  const [head, tail = []] = halves.map((half) => (half ? half.split(':') : []));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  return groups.map((group) => parseInt(group, 16)).flatMap((group) => [group >> 8, group & 0xff]);
}
