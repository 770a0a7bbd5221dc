import { loadNet } from '../../runtime/builtins';

/** Options for `net.connect`. Without the family, a name may resolve to an address that cannot be reached. */
export function boundTo(localAddress: string | undefined): { localAddress?: string; family?: number } {
  return localAddress ? { localAddress, family: loadNet().isIP(localAddress) } : {};
}
