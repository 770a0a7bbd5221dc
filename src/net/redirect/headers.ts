import { findHeader, type HopRequest, type WireHeaders } from '../../core/adapter/transport';
import { settingsOf } from '../../core/call/context';
import { secretHeaders } from '../../core/secrets/secret-headers';

/** Node's request options, as follow-redirects rewrites them and `beforeRedirect` may change them. */
export interface NextOptions {
  protocol: string;
  hostname: string;
  port: string | number;
  path: string;
  href: string;
  method: string;
  headers: WireHeaders;
  auth?: string;
  agents: { http: unknown; https: unknown };
}

declare module '../../core/call/context' {
  interface Settings {
    /** Runs last, and may change which headers follow a redirect. */
    carryHeaders?(headers: WireHeaders, from: HopRequest, to: URL): void;
    /** Calls `beforeRedirect` in its own way, through `call`. Returns `false` to stop at the redirect. */
    steerRedirect?(next: NextOptions, from: HopRequest, status: number, call: () => unknown): boolean;
  }
}

export function removeHeader(headers: WireHeaders, name: string): void {
  delete headers[findHeader(headers, name.toLowerCase()) ?? ''];
}

/** Decides which of the previous hop's headers go on to `to`, by changing `headers`. */
export function carryHeaders(headers: WireHeaders, from: HopRequest, to: URL): void {
  // follow-redirects lets credentials through to subdomains; we keep them to one origin.
  if (to.origin !== from.parsedUrl.origin)
    for (const name of secretHeaders(headers, from.config)) delete headers[name];
  settingsOf(from.config).carryHeaders?.(headers, from, to);
  removeHeader(headers, 'proxy-authorization');
}
