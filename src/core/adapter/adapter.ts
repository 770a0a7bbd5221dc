import { isPending } from '../../runtime/awaitable';
import { contextOf } from '../call/context';
import type { AxiosAdapter, RequestConfig } from '../types/config';
import type { AxiosPromise, AxiosResponse } from '../types/response';
import { type AdapterFeatures, type AdapterSession, Attempt } from './attempt';
import { builtInTransports } from './built-in';
import { AttemptLog } from '../call/delivery';
import { prepareRequest } from './request';
import { prepareBody } from './request-body';
import { settle } from './response';
import { bufferBody, streamBody } from './response-body';
import type { Transport } from './transport';
import { define } from '../../runtime/properties';

async function perform(
  attempt: Attempt,
  resolve: (response: AxiosResponse) => void,
  reject: (error: unknown) => void,
): Promise<void> {
  try {
    const preparing = prepareBody(attempt);
    // With nothing to wait for, the request starts before the caller's next statement, as it does in axios.
    const request = prepareRequest(attempt, isPending(preparing) ? await preparing : preparing);
    const { features, session } = attempt;
    const reply = await features.platform.followRedirects(request, attempt, (hop) =>
      features.sendHop(hop, session),
    );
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
  session: AdapterSession,
  log?: AttemptLog,
): AxiosPromise {
  return new Promise((resolve, reject) => {
    // Only a call with steps has a log, and a step may have changed the options.
    if (log) session.features.configure(config, session);
    // An abort rejects at once, whatever the steps are waiting for.
    void perform(new Attempt(config, transport, session, reject, log), resolve, reject);
  });
}

/** An adapter that also works without a client. It then has the features of the preset that made it. */
export function createAdapter(name: string, transport: Transport, preset: AdapterFeatures): AxiosAdapter {
  const withoutClient: AdapterSession = { features: preset, states: new Map() };
  const adapter = async (given: RequestConfig): AxiosPromise => {
    const config = preset.platform.guardConfig?.(given) ?? given;
    // A program's own adapter may be calling this one, in an attempt of its client.
    const { session = withoutClient, attempts = [] } = contextOf(config) ?? {};
    const log: AttemptLog = attempts[attempts.length - 1] ?? new AttemptLog();
    log.ownExchange?.advance('unsent');
    log.ownExchange?.end();
    return runAttempt(config, transport, session, log);
  };
  builtInTransports.set(adapter, transport);
  return define(define(adapter, 'name', { value: name }), 'adapterName', { value: name });
}
