import { addressOf, contextOf, type HopRequest, planOf } from '../../core/index';
import { resolveUrl } from '../../runtime/host/page';
import { ruleFor } from '../redirects/index';

/** Baggage may name a user, so a header that carries it goes only where the client's default credentials go. */
export function takesBaggage(request: HopRequest, name: string): boolean {
  const { config, handle, leftOrigin, redirectCount, url } = request;
  const { foreignUrl, isOffBase } = contextOf(config)!;
  if (foreignUrl ? !planOf(config)?.trustedOrigin?.sends(name, foreignUrl, config) : isOffBase) return false;
  if (!config.redirectHeaders || !(redirectCount || leftOrigin)) return !leftOrigin;
  // A header that one redirect has dropped does not come back with a later one.
  const first = resolveUrl(addressOf(config) ?? '', url);
  const stops = [...(handle.metadata.redirects ?? []), request];
  return stops.every((stop) => ruleFor(name, first, resolveUrl(stop.url), config) ?? !leftOrigin);
}
