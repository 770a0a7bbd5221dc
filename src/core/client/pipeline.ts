import { hasSockets } from '../../runtime/host/sockets';
import { discardIfStream } from '../body/body';
import { signalOf, throwIfCancelled } from '../call/cancellation';
import { noteResponse } from '../call/allowance';
import { contextOf, setContext, settingsOf, startContext } from '../call/context';
import { ownErrorOfTransform } from '../call/own-error';
import { planOf } from '../call/plan';
import { mergeRequest, withoutPrototype } from '../config/merge';
import { validateOptions } from '../config/options';
import { transformResponse } from '../config/transforms';
import { isCancel } from '../errors/canceled-error';
import { responseOf } from '../errors/failures';
import { maskPrintedResponse } from '../errors/report';
import type { RezoError } from '../errors/rezo-error';
import { DefaultCredentials, leavesBase } from '../credentials/default-credentials';
import { explainWithheld } from '../credentials/withheld';
import type { Session } from '../feature/session';
import type { AxiosDefaults, RequestConfig, RezoRequestConfig } from '../types/config';
import type { AxiosPromise, AxiosResponse } from '../types/response';
import { noteSentBody, transformBody } from './computed-headers';
import { intercept, type Interceptors } from './interceptors';
import { listenToSources, releaseSources } from './upload-sources';

// The way of a request. core/feature/order.ts has the order within each kind of step.
//   merge → request interceptors
//     call steps
//       validate → transformRequest          here, once for a call
//         layers → attempt steps             core/feature/chain.ts
//           adapter → redirects              core/adapter/adapter.ts
//             hop steps → wire steps         core/feature/hops.ts
//       transformResponse
//   response interceptors

export function sendRequest(
  client: { defaults: AxiosDefaults; interceptors: Interceptors },
  request: RezoRequestConfig,
  session: Session,
): AxiosPromise {
  const { features } = session;
  const config = mergeRequest(features.options, client.defaults, request);
  let credentials = leavesBase(config)
    ? new DefaultCredentials(features.options, client.defaults, request)
    : undefined;
  credentials?.apply(config);
  if (contextOf(config)) startContext(config, contextOf(config));
  return features.accept(config, session, request, () => {
    const context = contextOf(config);
    if (client.interceptors.request.handlers?.length) listenToSources(config);
    return intercept(client.interceptors, config, (intercepted) => {
      if (!intercepted) return Promise.reject(new TypeError('A request interceptor must return the config'));
      const changed = withoutPrototype(intercepted);
      // An interceptor may return a copy without symbols, or the config of another call.
      if (contextOf(changed) !== context)
        setContext(changed, context ?? startContext(changed, contextOf(changed)));
      // An interceptor may have changed where the call goes.
      if (leavesBase(changed))
        credentials ??= new DefaultCredentials(features.options, client.defaults, request);
      credentials?.apply(changed);
      credentials?.report(changed);
      const outcome = features.runCall(changed, session, (final) => dispatch(final, session));
      return planOf(changed)?.watch(outcome) ?? outcome;
    });
  });
}

async function dispatch(config: RequestConfig, session: Session): AxiosPromise {
  const { features } = session;
  const trustedOrigin = planOf(config)?.trustedOrigin;
  let startedAt: number | undefined;
  let response: AxiosResponse | undefined;
  try {
    validateOptions(config, features.options);
    features.configure(config, session);
    trustedOrigin?.withholdOptions(config);
    throwIfCancelled(signalOf(config));
    transformBody(config);
    trustedOrigin?.withholdHeaders(config);
    listenToSources(config);
    startedAt = performance.now();
    response = await features.runLayers(config, session);
  } catch (thrown) {
    const error = startedAt === undefined ? ownErrorOfTransform(thrown, config) : thrown;
    releaseSources(config);
    noteSentBody(config);
    features.addErrorExtras(error);
    if (startedAt === undefined || isCancel(error)) throw error;
    throwIfCancelled(signalOf(config));
    const refused = responseOf(error);
    if (refused) finish(refused, config, startedAt);
    explainWithheld(error as RezoError, config);
    throw error;
  }
  noteSentBody(config);
  throwIfCancelled(signalOf(config));
  noteResponse(config, response);
  finish(response, config, startedAt);
  if (hasSockets) maskPrintedResponse(response);
  return response;
}

function finish(response: AxiosResponse, config: RequestConfig, startedAt: number): void {
  response.duration = Math.round(performance.now() - startedAt);
  const data: unknown = response.data;
  try {
    (settingsOf(config).transformResponse ?? transformResponse)(config, response);
  } catch (error) {
    discardIfStream(data);
    throw ownErrorOfTransform(error, config, response);
  }
}
