import {
  findHeader,
  headerOf,
  type HopRequest,
  type HopResponse,
  noteWithheld,
  originOf,
  renewHop,
  secretHeaders,
} from '../../core/index';
import { ruleFor } from '../redirects/index';

// A step that sends a request to another origin is treated as a redirect to there.

/** `moved` without the credentials that the step only passed on from `given`, and with the jar's cookies for it. */
export async function forOtherOrigin(moved: HopRequest, given: HopRequest): Promise<HopRequest> {
  const { config, headers, parsedUrl } = moved;
  const secrets = secretHeaders(headers, config);
  const dropped = Object.keys(headers).filter(
    (name) =>
      String(headers[name]) === headerOf(given.headers, name.toLowerCase()) &&
      !(ruleFor(name, given.parsedUrl, parsedUrl, config) ?? !secrets.includes(name)),
  );
  for (const name of dropped) delete headers[name];
  moved.leftOrigin = true;
  const renewed = await renewHop(moved);
  const missing = dropped.filter((name) => !findHeader(renewed.headers, name.toLowerCase()));
  noteWithheld(config, missing, originOf(moved.url), 'step');
  return renewed;
}

/** Tells the steps above, such as the jar's, which origin has answered. */
export function fromOtherOrigin(reply: HopResponse, moved: HopRequest, given: HopRequest): HopResponse {
  if (reply.url && !reply.movedWithout) return reply;
  const withheld = secretHeaders(given.headers, given.config)
    .map((name) => name.toLowerCase())
    .filter((name) => headerOf(moved.headers, name) !== headerOf(given.headers, name));
  // A step further in may have moved it again.
  const { url = moved.url, movedWithout = [] } = reply;
  return Object.assign(reply, { url, movedWithout: [...movedWithout, ...withheld] });
}
