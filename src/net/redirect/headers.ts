import { loadToughCookie } from '../../runtime/builtins';
import { findHeader, type HopRequest, hrefOf, type WireHeaders } from '../../core/adapter/transport';

function remove(headers: WireHeaders, name: string): void {
  delete headers[findHeader(headers, name.toLowerCase()) ?? ''];
}

function isDowngrade(from: URL, to: URL): boolean {
  return from.protocol === 'https:' && to.protocol !== 'https:';
}

export function siteOf({ hostname }: URL): string {
  const isAddress = /^\[|^[\d.]+$/.test(hostname);
  const options = { allowSpecialUseDomain: true, ignoreError: true };
  return (!isAddress && loadToughCookie().getPublicSuffix(hostname, options)) || hostname;
}

function isSameSite(from: URL, to: URL): boolean {
  return !isDowngrade(from, to) && siteOf(from) === siteOf(to);
}

/** Decides which of the previous hop's headers go on to `to`, by changing `headers`. */
export function carryHeaders(headers: WireHeaders, from: HopRequest, to: URL): void {
  const { sensitiveHeaders, redirectHeaders, redirectReferer } = from.config;
  // follow-redirects lets credentials through to subdomains; we keep them to one origin.
  if (to.origin !== from.url.origin) {
    for (const name of ['authorization', 'cookie', ...(sensitiveHeaders ?? [])]) remove(headers, name);
  }
  if (redirectReferer) {
    remove(headers, 'referer');
    headers.Referer = hrefOf(from);
  }
  for (const [name, rule] of Object.entries(redirectHeaders ?? {})) {
    const spelling = findHeader(from.headers, name.toLowerCase());
    if (rule === 'never' || (rule === 'same-site' && !isSameSite(from.url, to))) remove(headers, name);
    else if (spelling && !findHeader(headers, name.toLowerCase()))
      headers[spelling] = from.headers[spelling]!;
  }
  if (redirectReferer && isDowngrade(from.url, to)) remove(headers, 'referer');
  remove(headers, 'proxy-authorization');
}
