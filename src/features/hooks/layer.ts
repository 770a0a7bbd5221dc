import { discardIfStream, isStream } from '../../core/body/body';
import { adoptChangedBody, snapshotBody } from '../../core/client/changed-body';
import { signalOf, unlessCancelled } from '../../core/call/cancellation';
import { contextOf, copyConfig, ensureContext } from '../../core/call/context';
import type { Layer } from '../../core/call/layer';
import { trailOf } from '../../core/adapter/redirect-trail';
import { parseEarly } from '../../core/config/transforms';
import { statusError } from '../../core/errors/failures';
import type { RezoError } from '../../core/errors/rezo-error';
import { AxiosHeaders } from '../../core/headers/axios-headers';
import type { AxiosAdapter, RequestConfig } from '../../core/types/config';
import type { AxiosPromise, AxiosResponse, RezoResponse } from '../../core/types/response';
import { isObject } from '../../runtime/kinds';
import type { Hooks } from './index';

declare module '../../core/call/context' {
  interface CallContext {
    /** The adapter that stands for a hook's answer, and that reaches no server. */
    hookAnswer?: AxiosAdapter;
  }
}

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
    ensureContext(config).hookAnswer = adapter;
    const response = await next(copyConfig(config, { adapter, queue: false, proxyManager: false }));
    return Object.assign(response, { config });
  }
  adoptChangedBody(config, body);
  if (config.data !== body.data && isStream(config.data)) ensureContext(config).hookStream = config.data;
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
    // If a request that the hook made has failed, that is no reason to send this one again.
    const failed = (error as RezoError | undefined)?.config;
    const trail = trailOf(config);
    if (trail && status < 400 && failed && contextOf(failed) !== contextOf(config)) trail.isDone = true;
    throw error;
  }
  const isAccepted = !response.status || !config.validateStatus || config.validateStatus(response.status);
  if (isAccepted) return response;
  throw httpError && response === original && response.status === status ? httpError : statusError(response);
};
