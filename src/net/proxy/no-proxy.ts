import { bytesOfIpv6 } from '../../runtime/ipv6';
import { portOf } from './address';

/** IPv4 addresses are held as the IPv6 addresses that they map to, so that both spellings are equal. */
const MAPPED: bigint = 0xffffn << 32n;

interface Host {
  name: string;
  address: bigint | undefined;
}

/** Whether a NO_PROXY list covers `target`. */
export function isExempt(target: URL, list: string): boolean {
  if (!list) return false;
  const host = parseHost(target.hostname);
  const port = portOf(target);
  return list
    .toLowerCase()
    .split(/[\s,]+/)
    .some((entry) => (entry.includes('/') ? inRange(host, entry) : entry && matches(host, port, entry)));
}

function matches(host: Host, port: number, entry: string): boolean {
  const [, pattern = entry, onlyPort] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
  if (onlyPort && Number(onlyPort) !== port) return false;
  if (pattern[0] === '*') return host.name.endsWith(toSuffix(pattern.slice(1)));
  if (pattern[0] === '.') return pattern !== '.' && host.name.endsWith(toSuffix(pattern) || '.');
  const listed = parseHost(pattern);
  if (isLoopback(host) && isLoopback(listed)) return true;
  return host.address === undefined ? host.name === listed.name : host.address === listed.address;
}

/** A URL holds an international name as punycode. */
function toSuffix(text: string): string {
  return /^\..*[^ -~]/.test(text) ? `.${parseHost(text.slice(1)).name}` : withoutFinalDots(text);
}

function inRange({ address }: Host, entry: string): boolean {
  const [, base, prefix] = /^([^/]+)\/(\d{1,3})$/.exec(entry) ?? [];
  const network = base ? parseHost(base).address : undefined;
  if (address === undefined || network === undefined || isVersion4(address) !== isVersion4(network))
    return false;
  const hostBits = BigInt((base.includes(':') ? 128 : 32) - Number(prefix));
  return hostBits >= 0n && address >> hostBits === network >> hostBits;
}

function isVersion4(address: bigint): boolean {
  return address >> 32n === 0xffffn;
}

/** The unspecified addresses count too: connecting to one reaches this machine. */
function isLoopback({ name, address }: Host): boolean {
  if (address === undefined) return name === 'localhost';
  return address <= 1n || address === MAPPED || address >> 24n === (MAPPED >> 24n) + 127n;
}

/** The URL parser brings every spelling of an address, and of an international name, to one form. */
function parseHost(text: string): Host {
  const url = `http://${text.includes(':') && text[0] !== '[' ? `[${text}]` : text}`;
  const name = withoutFinalDots(!/[@?#\\]/.test(text) && URL.canParse(url) ? new URL(url).hostname : text);
  if (/^\d+\.\d+\.\d+\.\d+$/.test(name)) return { name, address: MAPPED + numberOf(name.split('.')) };
  const isIpv6 = /^\[[\da-f:]+]$/.test(name) && URL.canParse(`http://${name}`);
  return { name, address: isIpv6 ? numberOf(bytesOfIpv6(name.slice(1, -1))) : undefined };
}

function numberOf(bytes: (string | number)[]): bigint {
  return bytes.reduce<bigint>((sum, byte) => (sum << 8n) + BigInt(byte), 0n);
}

function withoutFinalDots(name: string): string {
  let end = name.length;
  while (name[end - 1] === '.') end -= 1;
  return name.slice(0, end);
}
