import { isPending } from '../../runtime/awaitable';
import { contextOf } from '../call/context';
import type { AxiosAdapter, RequestConfig } from '../types/config';
import type { AxiosPromise, AxiosResponse } from '../types/response';
import { type AdapterFeatures, Attempt } from './attempt';
import { builtInTransports } from './built-in';
import type { SendHop } from './contract';
import { prepareRequest } from './request';
import { prepareBody } from './request-body';
import { settle } from './response';
import { bufferBody, streamBody } from './response-body';
import type { Transport } from './transport';
import { define } from '../../runtime/properties';

function hopSteps(attempt: Attempt): SendHop {
  let send: SendHop = (request) => attempt.features.platform.sendOverWire(request, attempt);
  for (const step of attempt.features.hops) {
    if (!step.when(attempt.config, attempt)) continue;
    const next = send;
    send = (request) => step.run(request, next, attempt);
  }
  return send;
}

async function perform(
  attempt: Attempt,
  resolve: (response: AxiosResponse) => void,
  reject: (error: unknown) => void,
): Promise<void> {
  try {
    const preparing = prepareBody(attempt);
    // With nothing to wait for, the request starts before the caller's next statement, as it does in axios.
    const request = prepareRequest(attempt, isPending(preparing) ? await preparing : preparing);
    const reply = await attempt.features.platform.followRedirects(request, attempt, hopSteps(attempt));
    attempt.throwIfAborted();

    const response = (attempt.response = attempt.toResponse(reply));
    if (attempt.config.responseType === 'stream' && !reply.read) {
      response.data = streamBody(reply, attempt);
    } else {
      response.data = await bufferBody(reply, attempt);
      attempt.finish();
    }
    settle(resolve, reject, response);
  } catch (error) {
    attempt.abort(error);
    reject(error);
  }
}

/** Runs the hop steps over one transport, and settles as axios's adapters do. */
export function runAttempt(
  config: RequestConfig,
  transport: Transport,
  features: AdapterFeatures,
  isConfigured?: boolean,
): AxiosPromise {
  return new Promise((resolve, reject) => {
    // A layer may have changed the options. Without a context, none has run.
    if (!isConfigured || contextOf(config)) features.configure(config);
    // An abort rejects at once, whatever the steps are waiting for.
    void perform(new Attempt(config, transport, features, reject), resolve, reject);
  });
}

/** An adapter that also works without a client. It then has the features of the preset that made it. */
export function createAdapter(name: string, transport: Transport, preset: AdapterFeatures): AxiosAdapter {
  const adapter = (config: RequestConfig): AxiosPromise =>
    runAttempt(
      preset.platform.guardConfig?.(config) ?? config,
      transport,
      contextOf(config)?.session?.().features ?? preset,
    );
  builtInTransports.set(adapter, transport);
  return define(define(adapter, 'name', { value: name }), 'adapterName', { value: name });
}
