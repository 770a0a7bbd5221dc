import { findHeader, type HopRequest, hrefOf, type WireHeaders } from '../../core/adapter/transport';
import { ensureSettings } from '../../core/call/context';
import type { RequestConfig } from '../../core/types/config';
import { carryHeaders, type NextOptions, removeHeader } from '../../net/redirect/headers';
import { siteOf } from '../../runtime/tough-cookie';
import type { RedirectDecision } from './index';

function isDowngrade(from: URL, to: URL): boolean {
  return from.protocol === 'https:' && to.protocol !== 'https:';
}

/** Applies `redirectReferer` and `redirectHeaders`. */
function applyHeaderRules(headers: WireHeaders, from: HopRequest, to: URL): void {
  const { redirectHeaders, redirectReferer } = from.config;
  if (redirectReferer) {
    removeHeader(headers, 'referer');
    headers.Referer = hrefOf(from);
  }
  const isSameSite = (): boolean => !isDowngrade(from.url, to) && siteOf(from.url) === siteOf(to);
  for (const [name, rule] of Object.entries(redirectHeaders ?? {})) {
    const spelling = findHeader(from.headers, name.toLowerCase());
    if (rule === 'never' || (rule === 'same-site' && !isSameSite())) removeHeader(headers, name);
    else if (spelling && !findHeader(headers, name.toLowerCase()))
      headers[spelling] = from.headers[spelling]!;
  }
  if (redirectReferer && isDowngrade(from.url, to)) removeHeader(headers, 'referer');
}

/** Gives `beforeRedirect` more fields than axios does, and applies its decision. */
function steerRedirect(next: NextOptions, from: HopRequest, status: number, call: () => unknown): boolean {
  const url = new URL(next.href);
  Object.assign(next, { status, url, sameDomain: url.hostname === from.url.hostname });
  const decision = call() as RedirectDecision | undefined;
  if (decision === false || (decision as { redirect?: boolean })?.redirect === false) return false;
  if (typeof decision !== 'object' || decision?.redirect !== true) return true;
  if (decision.method) next.method = decision.method.toUpperCase();
  if (decision.url) {
    const target = new URL(decision.url, next.href);
    const { protocol, hostname, port, href } = target;
    carryHeaders(next.headers, from, target);
    Object.assign(next, { protocol, hostname, port, href, path: target.pathname + target.search });
  }
  return true;
}

export function applyRedirectRules(config: RequestConfig): void {
  if (config.redirectHeaders || config.redirectReferer)
    ensureSettings(config).carryHeaders = applyHeaderRules;
  if (config.beforeRedirect) ensureSettings(config).steerRedirect = steerRedirect;
}
