import { onCancel, signalOf } from '../../core/call/cancellation';
import { contextOf, copyConfig } from '../../core/call/context';
import { responseOf } from '../../core/errors/failures';
import { AxiosHeaders } from '../../core/headers/axios-headers';
import { toWireHeaders } from '../../core/headers/merge';
import type { AxiosAdapter, RequestConfig } from '../../core/types/config';
import type { AxiosPromise } from '../../core/types/response';
import { addressOf, withParams } from '../../core/url/url';
import { pageUrl, tryUrl } from '../../runtime/host/page';
import { isHttp } from './attributes';
import { callOf, type TracedCall } from './call';
import { ClientSpan } from './client-span';
import type { Instruments } from './instruments';
import { isMeasuredBelow } from './other-metric';
import { QuietContext, type Suppression } from './quiet-context';

/** The answer of a hook passes for an adapter, but sends nothing. */
function isAnswerOfHook(config: RequestConfig): boolean {
  const answer = contextOf(config)?.hookAnswer;
  return answer !== undefined && answer === config.adapter;
}

/** A user's own adapter counts as one exchange, unless it calls a built-in one. */
export async function traceAdapter(
  instruments: Instruments,
  config: RequestConfig,
  next: AxiosAdapter,
): AxiosPromise {
  const url = isAnswerOfHook(config) ? undefined : tryUrl(withParams(addressOf(config), config), pageUrl());
  if (!isHttp(url)) return next(config);
  const { api } = instruments;
  const call = callOf(api, config);
  const headers = new AxiosHeaders(config.headers);
  const given = toWireHeaders(headers);
  const method = String(config.method).toUpperCase();
  const path = url.pathname + url.search;
  const span = new ClientSpan(instruments, call, { method, url, path, headers: given, config });
  const sent = span.inject(given);
  for (const name of Object.keys(given)) if (!(name in sent)) headers.delete(name);
  for (const [name, value] of Object.entries(sent)) if (value !== given[name]) headers.set(name, value);

  const suppression: Suppression = { api, parent: call.parent, isOn: true, sawSpan: false };
  const adapter: TracedCall['adapter'] = (call.adapter = { span, isWrapper: false, suppression });
  const end = (status: number | undefined, error?: unknown): void => {
    suppression.isOn = false;
    // The built-in adapter has taken the span over, or has sent nothing, and then the span is never exported.
    if (adapter.isWrapper) return;
    span.isMeasuredElsewhere = suppression.sawSpan && isMeasuredBelow(undefined);
    if (status) span.answered(status);
    span.end(error);
  };
  // The adapter may ignore the signal, and never settle.
  const unsubscribe = onCancel(signalOf(config), (reason) => end(undefined, reason));
  try {
    const quiet = new QuietContext(span.context, suppression);
    const response = await api.context.with(quiet, () => next(copyConfig(config, { headers })));
    end(response?.status);
    return response;
  } catch (error) {
    const status = responseOf(error)?.status;
    const isRefused = status && config.validateStatus?.(status) === false;
    end(status, isRefused ? undefined : error);
    throw error;
  } finally {
    unsubscribe?.();
    if (adapter.isWrapper && adapter.span) call.exchanges -= 1;
    call.adapter = undefined;
  }
}
