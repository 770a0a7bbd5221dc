import { applyBodyOptions } from '../../features/body-options/body-options';
import { throwIfCancelled, unlessCancelled } from '../call/cancellation';
import { contextOf } from '../call/context';
import { type GuardedConfig, ORIGIN_GUARD, type OriginGuard } from '../call/foreign-origin';
import { mergeRequest, withoutPrototype } from '../config/merge';
import { transformRequest, transformResponse } from '../config/transforms';
import type { AxiosDefaults, RequestConfig, RezoRequestConfig } from '../types/config';
import { validateOptions } from '../config/validate';
import { isCancel } from '../errors/canceled-error';
import type { RezoError } from '../errors/rezo-error';
import { failThroughHooks } from '../../features/hooks/announce';
import { runLayers } from '../feature/chain';
import { discardIfStream } from '../body/body';
import type { AxiosPromise, AxiosResponse } from '../types/response';
import { applySchema } from '../../features/schema/apply';
import { attempt } from './send';
import { intercept, type Interceptors } from './interceptors';
import { listenToSources, releaseSources } from './upload-sources';

// The way of a request:
//   merge → request interceptors → validate → transformRequest    here, once per call
//     layers                                                      layers/chain.ts
//       adapter                                                   client/attempt.ts, once per attempt
//         hop steps → transport                                   adapters/adapter.ts, once per hop
//   transformResponse → schema → beforeError → response interceptors

/** What a `Rezo` has beyond a bare `Axios`. */
export interface Session {
  readonly id: string;
  /** Puts the client's services into the call's context. */
  attach(config: RequestConfig): void;
}

export function sendRequest(
  client: { defaults: AxiosDefaults; interceptors: Interceptors },
  request: RezoRequestConfig,
  session: Session | undefined,
): AxiosPromise {
  const config = mergeRequest(client.defaults, request);
  applyBodyOptions(config, request);
  stampSession(config, session);
  if (client.interceptors.request.handlers?.length) listenToSources(config);
  // Read now, because an interceptor may return a new config without it.
  const guard = (config as GuardedConfig)[ORIGIN_GUARD];
  return intercept(client.interceptors, config, (intercepted) => {
    const outcome = dispatch(intercepted, session, guard);
    const hooks = intercepted?.hooks?.beforeError;
    return Array.isArray(hooks) ? outcome.catch((error: unknown) => failThroughHooks(hooks, error)) : outcome;
  });
}

/** Not enumerable, so that programs which compare or copy configs see what axios gives them. */
function stampSession(config: RequestConfig, session: Session | undefined): void {
  if (!session || 'sessionId' in config) return;
  Object.defineProperty(config, 'sessionId', { value: session.id, writable: true, configurable: true });
}

async function dispatch(
  intercepted: RequestConfig,
  session: Session | undefined,
  guard: OriginGuard | undefined,
): AxiosPromise {
  if (!intercepted) throw new TypeError('A request interceptor must return the config');
  const config = withoutPrototype(intercepted);
  stampSession(config, session);
  try {
    validateOptions(config);
    guard?.(config);
    session?.attach(config);
    throwIfCancelled(config);
    transformRequest(config);
  } catch (error) {
    releaseSources(config);
    throw error;
  }
  listenToSources(config);
  const startedAt = performance.now();
  let response: AxiosResponse;
  try {
    const outcome = runLayers(config, attempt);
    response = await (contextOf(config)?.holdOutcome?.(outcome) ?? outcome);
  } catch (error) {
    releaseSources(config);
    if (isCancel(error)) throw error;
    throwIfCancelled(config);
    const refused = (error as RezoError | undefined)?.response;
    if (refused) finish(refused, config, startedAt);
    throw error;
  }
  throwIfCancelled(config);
  finish(response, config, startedAt);
  // What is read from a stream is validated as it is read.
  if (config.schema && config.responseType !== 'stream') {
    response.data = await unlessCancelled(config, applySchema(config.schema, response.data, response));
  }
  return response;
}

function finish(response: AxiosResponse, config: RequestConfig, startedAt: number): void {
  response.duration = Math.round(performance.now() - startedAt);
  const data: unknown = response.data;
  try {
    transformResponse(config, response);
  } catch (error) {
    discardIfStream(data);
    throw error;
  }
}
