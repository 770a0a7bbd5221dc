import {
  adoptChangedBody,
  type AxiosAdapter,
  AxiosHeaders,
  type AxiosPromise,
  type AxiosResponse,
  copyConfig,
  discardIfStream,
  ensureContext,
  isStream,
  type Layer,
  localAdapters,
  parseEarly,
  type RequestConfig,
  type RezoError,
  type RezoResponse,
  signalOf,
  snapshotBody,
  statusError,
  unlessCancelled,
} from '../../core/index';
import { isObject } from '../../runtime/kinds';
import type { Hooks } from './index';

type HookResponse = Partial<AxiosResponse> | Response;

/** Hooks often return their argument, or the result of their last call, without meaning it as a response. */
function isResponse(value: unknown, config: RequestConfig): value is HookResponse {
  if (value === config || !isObject(value)) return false;
  return 'status' in value || ('data' in value && !('transformRequest' in value));
}

async function toResponse(result: HookResponse, config: RequestConfig): AxiosPromise {
  const { status = 200, statusText = '', headers } = result;
  let { data } = result as AxiosResponse;
  if ('arrayBuffer' in result) {
    const type = String(config.responseType);
    data =
      type === 'stream' ? result.body : await (/buffer/i.test(type) ? result.arrayBuffer() : result.text());
  }
  return {
    status,
    statusText,
    headers: AxiosHeaders.from(headers as AxiosHeaders),
    data,
    config,
  } as AxiosResponse;
}

async function send(config: RequestConfig, next: AxiosAdapter, hooks: Hooks): AxiosPromise {
  const body = snapshotBody(config);
  for (const hook of hooks.beforeRequest ?? []) {
    const result = await unlessCancelled(signalOf(config), hook(config));
    if (!isResponse(result, config)) continue;
    // Acting as the adapter gives the response its extras and lets a download save it. No queue or proxy is used.
    const adapter = (): AxiosPromise => toResponse(result, config);
    localAdapters.add(adapter);
    const response = await next(copyConfig(config, { adapter }));
    return Object.assign(response, { config });
  }
  adoptChangedBody(config, body);
  if (config.data !== body.data && isStream(config.data)) ensureContext(config).reopenedBody = config.data;
  return next(config);
}

/** `beforeRequest` and `afterResponse`, around each attempt. The status is judged after them. */
export const runHooks: Layer = async (config, next) => {
  const hooks = config.hooks!;
  let httpError: RezoError | undefined;
  const original = await send(config, next, hooks).catch((error?: RezoError) => {
    if (!error?.isHttpError || !hooks.afterResponse?.length) throw error;
    return (httpError = error).response!;
  });
  const { data, status } = original;
  let response = original;
  try {
    for (const hook of hooks.afterResponse ?? []) {
      parseEarly(response);
      const result = await unlessCancelled(signalOf(config), hook(response as RezoResponse));
      if (result !== response && isResponse(result, config)) {
        response = 'config' in result ? result : await toResponse(result, config);
      }
    }
  } catch (error) {
    discardIfStream(data);
    throw error;
  }
  const isAccepted = !response.status || !config.validateStatus || config.validateStatus(response.status);
  if (isAccepted) return response;
  if (httpError && response === original && response.status === status) throw httpError;
  // A hook may have returned the response of another request, whose config must not be sent again for this one.
  throw statusError(Object.assign(response, { config }));
};
