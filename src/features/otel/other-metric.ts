import { loadDiagnostics, loadHttp, loadHttps } from '../../runtime/builtins';

/**
 * Whether the span that was tried during an exchange came from OpenTelemetry's instrumentation of `node:http` or
 * undici. Those record their duration even when tracing is suppressed. Those of `node:net` and `node:dns` try spans
 * too, but record none. `sent` is the runtime's own request object.
 */
export function isMeasuredBelow(sent: unknown): boolean {
  const isHttpPatched = [loadHttp(), loadHttps()].some(({ request }) => '__wrapped' in request);
  if (sent instanceof loadHttp().OutgoingMessage) return isHttpPatched;
  // A stream of `node:http2`, which has no instrumentation.
  if ('session' in Object(sent)) return false;
  // fetch sends over either.
  return isHttpPatched || loadDiagnostics().hasSubscribers('undici:request:create');
}
