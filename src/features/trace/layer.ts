import type { HopStep } from '../../core/adapter/attempt';
import { hrefOf } from '../../core/adapter/transport';
import { contextOf, ensureContext } from '../../core/call/context';
import type { Layer } from '../../core/call/layer';
import { whenClosed } from '../../core/call/metadata';
import type { RezoError } from '../../core/errors/rezo-error';
import { maskHeader, maskUrl, ownSecrets } from '../../core/errors/secrets';
import type { RequestConfig } from '../../core/types/config';
import { addressOf } from '../../core/url/url';
import { diagnostics } from '../../runtime/host/diagnostics';
import type { TraceDetails, TraceEvent } from './types';
import { define } from '../../runtime/properties';

let callsTraced = 0;

function mask(event: TraceEvent, secrets: string[]): void {
  if ('url' in event) event.url = maskUrl(event.url, secrets);
  if ('proxy' in event) event.proxy &&= maskUrl(event.proxy);
  if ('headers' in event) {
    event.headers = Object.fromEntries(
      Object.entries(event.headers).map(([name, value]) => [name, maskHeader(name, String(value), secrets)]),
    );
  }
  // Subscribers need the config to add a header. It holds real credentials, so it is hidden from loggers.
  if ('config' in event) define(event, 'config', { enumerable: false });
}

const inMilliseconds = (time: number): string => `${Math.round(time)} ms`;

function describe(event: TraceEvent, { debug, verbose }: RequestConfig): string | false | undefined {
  const detailed = debug || verbose;
  switch (event.type) {
    case 'start':
      return detailed && `${event.method} ${event.url}`;
    case 'attempt':
      return event.attempt > 1 && `attempt ${event.attempt}`;
    case 'request':
      return `→ ${event.method} ${event.url}`;
    case 'fallback':
      return detailed && `sent by Node's own client, not by undici, because of ${event.reason}`;
    case 'response':
      return `← ${event.status}${event.proxy ? ` through ${event.proxy}` : ''}`;
    case 'wait':
      return `${event.reason === 'queue' ? 'waited' : 'waiting'} ${inMilliseconds(event.delay)} (${event.reason}): ${event.cause}`;
    case 'error':
      return `failed: ${event.message}${event.code ? ` (${event.code})` : ''}`;
    case 'end': {
      const phases = Object.entries(event.timings ?? {}).filter(([, time]) => time > 0);
      const times = phases.map(([phase, time]) => `, ${phase} ${inMilliseconds(time)}`).join('');
      return detailed && `done: ${event.status}${event.fromCache ? ' from the cache' : ''}${times}`;
    }
  }
}

function print(event: TraceEvent, config: RequestConfig): void {
  const text = describe(event, config);
  if (!text) return;
  const headers = config.verbose && 'headers' in event ? Object.entries(event.headers) : [];
  const lines = [text, ...headers.map(([name, value]) => `    ${name}: ${value}`)];
  // A server's text must not be able to move the cursor or forge a line.
  const printable = lines.map(
    (line) =>
      `[rezo #${event.id} +${inMilliseconds(event.elapsed)}] ${line.replace(/[^ -~\xa0-\uffff]/g, '?')}`,
  );
  console.error('%s', printable.join('\n'));
}

/** Opens and closes a call's trace. The steps below report through `context.trace`. */
export const traceCall: Layer = async (config, next) => {
  const id = ++callsTraced;
  const startedAt = performance.now();
  const secrets = ownSecrets(config);
  const trace = (details: TraceDetails): void => {
    const elapsed = performance.now() - startedAt;
    const event: TraceEvent = { id, sessionId: config.sessionId, elapsed, ...details };
    mask(event, secrets);
    if (config.debug || config.verbose || config.trackUrl) print(event, config);
    diagnostics.publish(event);
  };
  const context = ensureContext(config);
  context.trace = trace;
  context.onWait = (reason, delay, cause) => trace({ type: 'wait', reason, delay, cause });
  context.onFallback = (reason) => trace({ type: 'fallback', reason });
  trace({ type: 'start', method: String(config.method).toUpperCase(), url: addressOf(config) ?? '', config });
  try {
    const response = await next(config);
    whenClosed(response, () => {
      const { status, attempts = 1, timings } = response;
      trace({ type: 'end', status, attempts, fromCache: Boolean(response.fromCache), timings });
    });
    return response;
  } catch (error) {
    const { status, code, message = String(error) } = (error ?? {}) as RezoError;
    trace({ type: 'error', status, code, message });
    throw error;
  }
};

/** Reports each call of the adapter. */
export const traceAttempt: Layer = (config, next) => {
  const { trace, attempts = 0 } = ensureContext(config);
  trace!({ type: 'attempt', attempt: attempts + 1 });
  return next(config);
};

/** Reports each hop to the call's trace. */
export const traceHop: HopStep = async (request, next) => {
  const trace = contextOf(request.config)!.trace!;
  trace({ type: 'request', method: request.method, url: hrefOf(request), headers: request.headers });
  const reply = await next(request);
  trace({ type: 'response', status: reply.status, headers: reply.headers, proxy: request.proxy?.url.href });
  return reply;
};
