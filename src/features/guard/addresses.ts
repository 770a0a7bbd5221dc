import { BlockList, isIP } from 'node:net';
import { bytesOfIpv6 } from '../../runtime/ipv6';

/** Ranges of both families. They are kept apart, because to one `BlockList`, `::/0` holds all of IPv4 too. */
export class Ranges {
  readonly #lists = { ipv4: new BlockList(), ipv6: new BlockList() };

  constructor(ranges: string[] = []) {
    for (const [address, bits] of ranges.map((range) => range.split('/'))) this.add(address, Number(bits));
  }

  add(address: string, bits: number): void {
    const mapped = bits >= 96 && mappedAddress(address);
    if (mapped) return this.add(mapped, bits - 96);
    const family = familyOf(address);
    this.#lists[family].addSubnet(address, bits, family);
  }

  /** `address` must be valid, and have no zone. */
  has(address: string): boolean {
    const plain = mappedAddress(address) ?? address;
    const family = familyOf(plain);
    return this.#lists[family].check(plain, family);
  }
}

// The tables follow IANA's IPv4 and IPv6 Special-Purpose Address Registries.

/** The blocks that are not globally reachable. Of IPv6, only those inside `GLOBAL_UNICAST` need listing. */
const SPECIAL = new Ranges([
  '0.0.0.0/8', // This network
  '10.0.0.0/8', // Private use
  '100.64.0.0/10', // Carrier-grade NAT
  '127.0.0.0/8', // Loopback
  '169.254.0.0/16', // Link local, where clouds serve their metadata
  '172.16.0.0/12', // Private use
  '192.0.0.0/24', // IETF protocol assignments
  '192.0.2.0/24', // Documentation
  '192.88.99.0/24', // The former 6to4 relays
  '192.168.0.0/16', // Private use
  '198.18.0.0/15', // Benchmarking
  '198.51.100.0/24', // Documentation
  '203.0.113.0/24', // Documentation
  '224.0.0.0/4', // Multicast, which has a registry of its own
  '240.0.0.0/4', // Reserved, and broadcast
  '2001::/23', // IETF protocol assignments
  '2001:db8::/32', // Documentation
  '3fff::/20', // Documentation
  // The registries call these global, but a cloud serves them only inside its own network, and trusts who calls.
  '168.63.129.16/32', // Azure's host agent
  '161.26.0.0/16', // IBM Cloud's infrastructure services
  '166.8.0.0/14', // IBM Cloud's private service endpoints
  '199.36.153.4/30', // restricted.googleapis.com
  '199.36.153.8/30', // private.googleapis.com
  '2600:2d00:2:1000::/56', // restricted.googleapis.com
  '2600:2d00:2:2000::/56', // private.googleapis.com
]);

/** The globally reachable blocks inside those. */
const EXCEPTIONS = new Ranges([
  '192.0.0.9/32', // PCP anycast
  '192.0.0.10/32', // TURN anycast
  '2001:1::1/128', // PCP anycast
  '2001:1::2/128', // TURN anycast
  '2001:1::3/128', // DNS-SD registration anycast
  '2001:3::/32', // AMT
  '2001:4:112::/48', // AS112
  '2001:20::/28', // ORCHIDv2
  '2001:30::/28', // Drone remote ID
]);

/** The rest of IPv6 is loopback, link local, unique local, multicast or reserved. */
const GLOBAL_UNICAST = new Ranges(['0.0.0.0/0', '2000::/3']);

interface Embedding {
  range: Ranges;
  /** Whether such an address is public when the IPv4 addresses in it are. */
  isGlobal: boolean;
  read(bytes: number[]): number[][];
}

const lastFour = (bytes: number[]): number[][] => [bytes.slice(12)];

/** RFC 6052, 2.2. The place depends on the network's prefix length, so each possible one is read. */
function readLocalNat64(bytes: number[]): number[][] {
  const usable = bytes.toSpliced(8, 1);
  return [6, 7, 8, 11].map((start) => usable.slice(start, start + 4)).filter(([first]) => first !== 0);
}

/** RFC 4380, 4. It names a server, and a client whose bits are inverted. */
function readTeredo(bytes: number[]): number[][] {
  return [bytes.slice(4, 8), bytes.slice(12).map((byte) => byte ^ 0xff)];
}

const EMBEDDINGS: Embedding[] = [
  // NAT64, 6to4 and Teredo.
  { range: new Ranges(['64:ff9b::/96']), isGlobal: true, read: lastFour },
  { range: new Ranges(['2002::/16']), isGlobal: true, read: (bytes) => [bytes.slice(2, 6)] },
  { range: new Ranges(['2001::/32']), isGlobal: true, read: readTeredo },
  // NAT64 for local use, and the obsolete "compatible" and "translated" forms.
  { range: new Ranges(['64:ff9b:1::/48']), isGlobal: false, read: readLocalNat64 },
  { range: new Ranges(['::/96', '::ffff:0:0:0/96']), isGlobal: false, read: lastFour },
];

function familyOf(address: string): 'ipv4' | 'ipv6' {
  return address.includes(':') ? 'ipv6' : 'ipv4';
}

/** `::ffff:a.b.c.d` is only another spelling: the socket connects to `a.b.c.d`. */
function mappedAddress(address: string): string | undefined {
  if (familyOf(address) === 'ipv4') return undefined;
  const bytes = bytesOfIpv6(address);
  const isMapped = bytes.slice(0, 12).every((byte, index) => byte === (index < 10 ? 0 : 0xff));
  return isMapped ? bytes.slice(12).join('.') : undefined;
}

function embeddingOf(address: string): Embedding | undefined {
  return familyOf(address) === 'ipv6' ? EMBEDDINGS.find(({ range }) => range.has(address)) : undefined;
}

/** The IPv4 addresses to which a gateway may pass what is sent to this address. */
export function embeddedAddresses(address: string): string[] {
  const found = embeddingOf(address)?.read(bytesOfIpv6(address)) ?? [];
  return found.map((bytes) => bytes.join('.'));
}

export function isPublic(ip: unknown): boolean {
  // A zone, as in `%eth0`, ties an address to one link.
  if (typeof ip !== 'string' || !isIP(ip) || ip.includes('%')) return false;
  if (embeddingOf(ip)?.isGlobal) return embeddedAddresses(ip).every(isPublic);
  return GLOBAL_UNICAST.has(ip) && (!SPECIAL.has(ip) || EXCEPTIONS.has(ip));
}
