import { contextOf, ensureContext } from '../call/context';
import { suggest } from '../errors/failures';
import type { RezoError } from '../errors/rezo-error';
import type { RequestConfig } from '../types/config';

declare module '../call/context' {
  interface CallContext {
    /** One sentence for each time that credentials were kept from an origin. */
    withheld?: Set<string>;
  }
}

/** Why credentials were withheld, and how to allow them. */
const REASONS = {
  default:
    "is not the origin of baseURL. To send the client's credentials there, set allowAbsoluteUrls: true.",
  signer: 'is not the origin that it is for. To allow it, make a call with that origin as its baseURL.',
  redirect:
    'is another origin, to which a redirect led. To allow it, request that origin directly, or name the header in redirectHeaders, or set it in beforeRedirect.',
  step: 'is another origin, to which a feature sent the request. To allow it, name the header in redirectHeaders.',
  link: 'is another origin, to which a link led. To allow it, start at that origin, or name the header in redirectHeaders.',
};

export type WithholdingReason = keyof typeof REASONS;

export function noteWithheld(
  config: RequestConfig,
  names: string[],
  origin: string | undefined,
  reason: WithholdingReason,
): void {
  if (names.length === 0) return;
  const sentence = `rezo withheld ${names.join(', ')}, because ${origin} ${REASONS[reason]}`;
  (ensureContext(config).withheld ??= new Set()).add(sentence);
}

/** The server may have refused only because of what we withheld. Some answer 404 to hide a private resource. */
export function explainWithheld(error: RezoError, config: RequestConfig): void {
  const withheld = contextOf(config)?.withheld;
  if (withheld && /^40[0134]$/.test(String(error?.response?.status))) suggest(error, [...withheld].join(' '));
}
