import { findProxies } from '../../net/proxy/pac';
import { usePac } from '../../net/proxy/pac-loader';

/** Gives every client the PAC interpreter, by an import that bundlers follow. */
export function includePac(): void {
  usePac({ findProxies });
}
