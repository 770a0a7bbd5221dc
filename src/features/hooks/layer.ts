import { discardIfStream } from '../../core/body/body';
import { signalOf, unlessCancelled } from '../../core/call/cancellation';
import { copyConfig } from '../../core/call/context';
import type { Layer } from '../../core/call/layer';
import { parseEarly } from '../../core/config/transforms';
import { statusError } from '../../core/errors/failures';
import type { RezoError } from '../../core/errors/rezo-error';
import { AxiosHeaders } from '../../core/headers/axios-headers';
import type { AxiosAdapter, RequestConfig } from '../../core/types/config';
import type { AxiosPromise, AxiosResponse, RezoResponse } from '../../core/types/response';
import type { Hooks } from './types';

type Answer = Partial<AxiosResponse> | Response;

/** Hooks often return what they were given, or whatever their last call did. */
function isAnswer(value: unknown, config: RequestConfig): value is Answer {
  if (typeof value !== 'object' || value === null || value === config) return false;
  return 'status' in value || ('data' in value && !('transformRequest' in value));
}

async function toResponse(answer: Answer, config: RequestConfig): AxiosPromise {
  const { status = 200, statusText = '', headers } = answer;
  let { data } = answer as AxiosResponse;
  if ('arrayBuffer' in answer) {
    const type = String(config.responseType);
    data =
      type === 'stream' ? answer.body : await (/buffer/i.test(type) ? answer.arrayBuffer() : answer.text());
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
  for (const hook of hooks.beforeRequest ?? []) {
    const answer = await unlessCancelled(signalOf(config), hook(config));
    if (!isAnswer(answer, config)) continue;
    // As an adapter's answer it gets the extras and reaches a download, but it takes no slot and no proxy.
    const adapter = (): AxiosPromise => toResponse(answer, config);
    const response = await next(copyConfig(config, { adapter, queue: false, proxyManager: false }));
    return Object.assign(response, { config });
  }
  return next(config);
}

/** `beforeRequest` and `afterResponse`, around each attempt. The status is judged after them. */
export const runHooks: Layer = async (config, next) => {
  const hooks = config.hooks!;
  let refusal: RezoError | undefined;
  const original = await send(config, next, hooks).catch((error?: RezoError) => {
    if (!error?.isHttpError || !hooks.afterResponse?.length) throw error;
    return (refusal = error).response!;
  });
  const { data, status } = original;
  let response = original;
  try {
    for (const hook of hooks.afterResponse ?? []) {
      parseEarly(response);
      const answer = await unlessCancelled(signalOf(config), hook(response as RezoResponse));
      if (answer !== response && isAnswer(answer, config)) {
        response = 'config' in answer ? answer : await toResponse(answer, config);
      }
    }
  } catch (error) {
    discardIfStream(data);
    throw error;
  }
  const isAccepted = !response.status || !config.validateStatus || config.validateStatus(response.status);
  if (isAccepted) return response;
  throw refusal && response === original && response.status === status ? refusal : statusError(response);
};
