import {
  addressOf,
  type ConfigStep,
  ensureContext,
  type HopRequest,
  type HopResponse,
  type Masker,
  maskerOf,
  maskWhenPrinted,
  type RequestConfig,
  type RezoError,
  type SendHop,
  whenClosed,
} from '../../core/index';
import { diagnostics } from '../../runtime/host/diagnostics';
import { hasSockets } from '../../runtime/host/sockets';
import type { TraceDetails, TraceEvent, TraceState } from './types';
import { define } from '../../runtime/properties';
import { shortLived } from '../../runtime/short-lived';

let callsTraced = 0;

function mask(event: TraceEvent, masker: Masker): void {
  if ('headers' in event) {
    const fields = Object.entries(event.headers);
    // Once before, because one header may quote the secret of a later one.
    for (const [name, value] of fields) masker.field(name, String(value));
    event.headers = Object.fromEntries(
      fields.map(([name, value]) => [name, masker.field(name, String(value))]),
    );
  }
  if ('url' in event) event.url = masker.url(event.url);
  if ('proxy' in event) event.proxy &&= masker.url(event.proxy);
  if ('message' in event) event.message = masker.text(String(event.message));
  if ('cause' in event) event.cause = masker.text(event.cause);
  // Subscribers need the config to add a header. It holds real credentials, so it is hidden from loggers.
  if ('config' in event) maskWhenPrinted(define(event, 'config', { enumerable: false }).config);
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
      return hasSockets && detailed && `sent by Node's own client, not by undici, because of ${event.reason}`;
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

/** Opens and closes a call's trace. The steps below report through `state.trace`. */
export const traceCall: ConfigStep<undefined, TraceState> = async (config, next, call) => {
  const id = ++callsTraced;
  const startedAt = performance.now();
  const masker = maskerOf(config);
  const trace = (details: TraceDetails): void => {
    const elapsed = performance.now() - startedAt;
    const event: TraceEvent = { id, sessionId: config.sessionId, elapsed, ...details };
    mask(event, masker);
    if (config.debug || config.verbose || config.trackUrl) print(event, config);
    diagnostics.publish(event);
  };
  const context = ensureContext(config);
  call.state.trace = trace;
  context.onWait = shortLived((reason, delay, cause) => trace({ type: 'wait', reason, delay, cause }));
  if (hasSockets) context.onFallback = shortLived((reason) => trace({ type: 'fallback', reason }));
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

/** Reports each hop to the call's trace. */
export async function traceHop(
  request: HopRequest,
  next: SendHop,
  trace: TraceState['trace'],
): Promise<HopResponse> {
  trace({ type: 'request', method: request.method, url: request.url, headers: request.headers });
  const reply = await next(request);
  trace({ type: 'response', status: reply.status, headers: reply.headers, proxy: request.proxy?.url.href });
  return reply;
}
