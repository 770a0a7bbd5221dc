import { discardIfStream } from '../body/body';
import { signalOf, throwIfCancelled } from '../call/cancellation';
import { ORIGIN_CHECK, type OriginCheck, type OriginCheckedConfig } from '../call/foreign-origin';
import { mergeRequest, withoutPrototype } from '../config/merge';
import { validateOptions } from '../config/options';
import { transformRequest, transformResponse } from '../config/transforms';
import { isCancel } from '../errors/canceled-error';
import { responseOf } from '../errors/failures';
import type { Session } from '../feature/session';
import type { AxiosDefaults, RequestConfig, RezoRequestConfig } from '../types/config';
import type { AxiosPromise, AxiosResponse } from '../types/response';
import { intercept, type Interceptors } from './interceptors';
import { callAdapter, runSteps } from './send';
import { listenToSources, releaseSources } from './upload-sources';

// The way of a request. core/feature/stages.ts has the order within each kind of step.
//   merge → request interceptors
//     call steps
//       validate → transformRequest          here, once per call
//         layers
//           adapter                          send.ts, once per attempt
//             hop steps → transport          core/adapter/, once per hop
//       transformResponse
//   response interceptors

export function sendRequest(
  client: { defaults: AxiosDefaults; interceptors: Interceptors },
  request: RezoRequestConfig,
  session: Session,
): AxiosPromise {
  const { features, states } = session;
  const config = mergeRequest(features.options, client.defaults, request);
  features.prepare(config, states, request);
  if (client.interceptors.request.handlers?.length) listenToSources(config);
  // Read now, because an interceptor may return a new config without it.
  const checkOrigin = (config as OriginCheckedConfig)[ORIGIN_CHECK];
  return intercept(client.interceptors, config, (intercepted) => {
    if (!intercepted) return Promise.reject(new TypeError('A request interceptor must return the config'));
    return runSteps(
      features.calls,
      withoutPrototype(intercepted),
      (final) => dispatch(final, session, client.interceptors, checkOrigin),
      session,
    );
  });
}

async function dispatch(
  config: RequestConfig,
  session: Session,
  interceptors: Interceptors,
  checkOrigin: OriginCheck | undefined,
): AxiosPromise {
  const { features, states } = session;
  try {
    validateOptions(config, features.options);
    features.configure(config);
    checkOrigin?.(config);
    features.attach(config, states, interceptors);
    throwIfCancelled(signalOf(config));
    transformRequest(config);
  } catch (error) {
    releaseSources(config);
    throw error;
  }
  listenToSources(config);

  const startedAt = performance.now();
  let response: AxiosResponse;
  try {
    response = await runSteps(features.layers, config, (final) => callAdapter(final, session), session);
  } catch (error) {
    releaseSources(config);
    if (isCancel(error)) throw error;
    throwIfCancelled(signalOf(config));
    const refused = responseOf(error);
    if (refused) finish(refused, config, startedAt);
    throw error;
  }
  throwIfCancelled(signalOf(config));
  finish(response, config, startedAt);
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
