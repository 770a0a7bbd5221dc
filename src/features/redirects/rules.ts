import {
  ensureSettings,
  findHeader,
  type HopRequest,
  hrefOf,
  isSecret,
  ownSecrets,
  type RequestConfig,
  type WireHeaders,
} from '../../core/index';
import { carryHeaders, type NextOptions, removeHeader } from '../../net/redirect/headers';
import { loadToughCookie, siteOf } from '../../runtime/tough-cookie';
import type { RedirectDecision } from './index';

function isDowngrade(from: URL, to: URL): boolean {
  return from.protocol === 'https:' && to.protocol !== 'https:';
}

/** Whether a rule of `redirectHeaders` lets its header go from one URL to another. */
function follows(rule: string, from: URL, to: URL): boolean {
  return rule === 'always' || (rule === 'same-site' && !isDowngrade(from, to) && siteOf(from) === siteOf(to));
}

/** What `redirectHeaders` says of one header on the way between two URLs, or `undefined` if it does not name it. */
export function ruleFor(name: string, from: URL, to: URL, config: RequestConfig): boolean | undefined {
  const rules = Object.entries(config.redirectHeaders ?? {});
  const named = rules.find(([key]) => key.toLowerCase() === name.toLowerCase());
  return named && follows(named[1], from, to);
}

/** If the URL holds a secret, another origin is told only its origin. */
function refererOf(from: HopRequest, to: URL): string {
  const href = hrefOf(from);
  if (to.origin === from.parsedUrl.origin) return href;
  const also = ownSecrets(from.config);
  const hasSecret = [...new URL(href).searchParams].some(([name, value]) => isSecret(name, value, also));
  const hasSecretPath = Object.entries(from.config.pathParams ?? {}).some(([name, value]) =>
    isSecret(name, value, also),
  );
  return hasSecret || hasSecretPath ? `${from.parsedUrl.origin}/` : href;
}

/** Applies `redirectReferer` and `redirectHeaders`. */
function applyHeaderRules(headers: WireHeaders, from: HopRequest, to: URL): void {
  const { redirectHeaders, redirectReferer } = from.config;
  if (redirectReferer) {
    removeHeader(headers, 'referer');
    headers.Referer = refererOf(from, to);
  }
  for (const [name, rule] of Object.entries(redirectHeaders ?? {})) {
    const spelling = findHeader(from.headers, name.toLowerCase());
    if (!follows(rule, from.parsedUrl, to)) removeHeader(headers, name);
    else if (spelling && !findHeader(headers, name.toLowerCase()))
      headers[spelling] = from.headers[spelling]!;
  }
  if (redirectReferer && isDowngrade(from.parsedUrl, to)) removeHeader(headers, 'referer');
}

/** Gives `beforeRedirect` more fields than axios does, and applies its decision. */
function steerRedirect(next: NextOptions, from: HopRequest, status: number, call: () => unknown): boolean {
  const url = new URL(next.href);
  Object.assign(next, { status, url, sameDomain: url.hostname === from.parsedUrl.hostname });
  const carried = { ...next.headers };
  const decision = call() as RedirectDecision | undefined;
  if (decision === false || (decision as { redirect?: boolean })?.redirect === false) return false;
  if (typeof decision !== 'object' || decision?.redirect !== true) return true;
  if (decision.method) next.method = decision.method.toUpperCase();
  if (decision.url) {
    const target = new URL(decision.url, next.href);
    const { protocol, hostname, port, href } = target;
    // What the hook has set, it has set for the URL that it chose.
    const own = Object.entries(next.headers).filter(([name, value]) => carried[name] !== value);
    carryHeaders(next.headers, from, target);
    Object.assign(next.headers, Object.fromEntries(own));
    Object.assign(next, { protocol, hostname, port, href, path: target.pathname + target.search });
  }
  return true;
}

export function applyRedirectRules(config: RequestConfig): void {
  // The list of public suffixes must be here before a redirect arrives.
  if (config.redirectHeaders && Object.values(config.redirectHeaders).includes('same-site'))
    loadToughCookie();
  if (config.redirectHeaders || config.redirectReferer)
    ensureSettings(config).carryHeaders = applyHeaderRules;
  if (config.beforeRedirect) ensureSettings(config).steerRedirect = steerRedirect;
}
