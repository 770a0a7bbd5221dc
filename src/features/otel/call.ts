import type { Context } from '@opentelemetry/api';
import { ensureContext } from '../../core/call/context';
import type { RequestConfig } from '../../core/types/config';
import type { Api } from './api';
import type { ClientSpan } from './client-span';
import { activeContext, type Suppression } from './quiet-context';

/** What the exchanges of one call share. */
export interface TracedCall {
  /** Kept from the start of the call, since a queue may send it later, from the context of another. */
  parent: Context;
  /** How many have begun, over all retries and redirects. */
  exchanges: number;
  /** Set while a user's own adapter runs. If that calls a built-in one, the first exchange takes over `span`. */
  adapter?: { span: ClientSpan | undefined; isWrapper: boolean; suppression: Suppression };
}

declare module '../../core/call/context' {
  interface CallContext {
    otel?: TracedCall;
  }
}

export function startCall(api: Api, config: RequestConfig): TracedCall {
  return (ensureContext(config).otel = { parent: activeContext(api), exchanges: 0 });
}

/** A token request, or a config that an interceptor made afresh, has not been seen before. */
export function callOf(api: Api, config: RequestConfig): TracedCall {
  return ensureContext(config).otel ?? startCall(api, config);
}

/**
 * Takes up a span that one of the program's own layers has opened around the attempts. In a browser, the context
 * is lost at the first `await`, and the one from the start of the call then stands.
 */
export function refreshParent(api: Api, config: RequestConfig): void {
  const call = callOf(api, config);
  const active = activeContext(api);
  if (api.trace.getSpan(active) || !api.trace.getSpan(call.parent)) call.parent = active;
}
