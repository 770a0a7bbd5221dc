import { callStateOf, findHeader } from '../../core/index';
import type { CookieState } from '../cookies/index';
import type { FeatureHopRequest, FeatureHopResponse } from '../custom/index';

const nameOf = (pair: string): string => pair.split('=')[0];

/**
 * A balancer may tie a nonce to one server by a cookie. A jar sends that by itself. Without one, the cookies
 * of a challenge go back with its answer alone, to the URL that set them.
 */
export function withCookiesOf(challenge: FeatureHopResponse, request: FeatureHopRequest): FeatureHopRequest {
  const lines = [challenge.headers['set-cookie'] ?? []].flat();
  if (lines.length === 0 || callStateOf<CookieState>(request.config, 'cookies').visit) return request;
  const spelling = findHeader(request.headers, 'cookie') ?? 'Cookie';
  const own = [request.headers[spelling] ?? []].flat().join(';').split(';');
  const pairs = [...own, ...lines.map((line) => line.split(';')[0])].map((pair) => pair.trim());
  const byName = new Map(pairs.filter(Boolean).map((pair) => [nameOf(pair), pair]));
  return { ...request, headers: { ...request.headers, [spelling]: [...byName.values()].join('; ') } };
}
