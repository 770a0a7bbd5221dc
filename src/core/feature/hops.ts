import { inTurn, isPending } from '../../runtime/awaitable';
import type { Attempt } from '../adapter/attempt';
import type { HopRequest, HopResponse, SendHop } from '../adapter/transport';
import { contextOf } from '../call/context';
import { Exchange } from '../call/delivery';
import { firstNeeded, sharedOf, type Step } from './chain';
import type { HopStep } from './feature';
import type { Session } from './session';
import { StepCall } from './step-call';

/** As `runSteps`, for the steps around one exchange. `scope` is what `onEnd` waits for. */
export function runHops(
  steps: readonly Step<HopStep>[],
  request: HopRequest,
  last: SendHop,
  session: Session,
  scope: Attempt | Exchange,
  from: number = 0,
): Promise<HopResponse> {
  const { config, handle } = request;
  const index = firstNeeded(steps, from, config, session);
  if (index === steps.length) return last(request);
  const { feature, run } = steps[index];
  const call = new StepCall(feature.key, sharedOf(feature, session), config, session, handle?.log);
  call.scope = scope;
  return run(request, (changed) => runHops(steps, changed, last, session, scope, index + 1), call);
}

async function sendExchange(request: HopRequest, exchange: Exchange, session: Session): Promise<HopResponse> {
  const { handle: attempt } = request;
  const send: SendHop = async (sent) => {
    const { transport, fetchOptions, env } = sent.config;
    const { connectedBy, webTypes, reportsLate } = attempt.transport;
    // A browser, a custom `transport` and a program's `fetch` may follow redirects by themselves.
    const hidesRedirects =
      transport || connectedBy || (webTypes && env?.fetch) || fetchOptions?.redirect === 'follow';
    // A wire step may send more than once.
    if (hidesRedirects || exchange.delivery !== 'unsent') exchange.mayBeSent = true;
    exchange.isReportedLate = reportsLate;
    exchange.advance('unanswered');
    try {
      const reply = await attempt.features.platform.sendOverWire(sent, attempt);
      exchange.advance('answered');
      return reply;
    } catch (error) {
      exchange.fail(attempt.errorFor(error));
      throw error;
    } finally {
      // The steps above read the proxy that was chosen from their own request.
      exchange.isProxied = Boolean((request.proxy = sent.proxy));
    }
  };
  try {
    return await runHops(session.features.steps.wire, request, send, session, exchange);
  } catch (error) {
    exchange.end(attempt.errorFor(error));
    throw error;
  }
}

/** Sends one exchange through the wire steps, and records its delivery. */
function leaveProcess(request: HopRequest, session: Session): Promise<HopResponse> {
  const { handle: attempt } = request;
  attempt.metadata.lastHop = request;
  // The reply before this one, such as a redirect, has been dealt with.
  attempt.exchange?.end();
  attempt.throwIfAborted();
  const exchange = (attempt.exchange = new Exchange());
  attempt.log?.exchanges.push(exchange);
  return sendExchange(request, exchange, session);
}

/** Sends a hop through all the steps below the attempt. */
export function sendHop(request: HopRequest, session: Session): Promise<HopResponse> {
  const { steps } = session.features;
  const { handle: attempt } = request;
  // Only a call with steps has a log.
  if (!attempt.log)
    return attempt.features.platform.sendOverWire((attempt.metadata.lastHop = request), attempt);
  const leave: SendHop = (final) => leaveProcess(final, session);
  const afterSigning: SendHop = (signed) => runHops(steps.signed, signed, leave, session, attempt);
  const sign: SendHop = (unsigned) =>
    runHops(steps.sign, (attempt.unsigned = unsigned), afterSigning, session, attempt);
  return runHops(steps.hop, request, sign, session, attempt);
}

/**
 * Gives `request` as it would leave now: it passes the `renewed` steps again, and nothing is sent.
 * They get `reply` as its answer, so that they learn of one that a step below them keeps to itself.
 */
export async function renewHop(request: HopRequest, reply?: HopResponse): Promise<HopRequest> {
  const session = request.handle.session as Session;
  let renewed = request;
  const answer: SendHop = async (changed) => {
    renewed = changed;
    return reply ?? ({ headers: {} } as HopResponse);
  };
  await runHops(session.features.steps.renewed, request, answer, session, request.handle);
  return renewed;
}

/**
 * Does the work that was postponed in case the cache could answer, and then sends the hop with `send`. A request
 * that had to wait is renewed and signed again.
 */
export function afterPostponedWork(
  request: HopRequest,
  send: (request: HopRequest, hasWaited: boolean) => Promise<HopResponse>,
): Promise<HopResponse> {
  const { handle: attempt } = request;
  const { config, log } = attempt;
  const postponed = log?.postponed;
  if (log) log.postponed = undefined;
  if (!postponed?.length) return send(request, false);
  const context = contextOf(config)!;
  const working = inTurn(postponed, (work): unknown => {
    const pending = work();
    return isPending(pending) ? pending.then(() => (context.waits += 1)) : pending;
  });
  if (!isPending(working)) return send(request, false);

  const wait = async (): Promise<HopResponse> => {
    // No timeout of the request runs while it waits.
    attempt.enter('queue');
    await working;
    attempt.throwIfAborted();
    attempt.enter('connect');
    const session = attempt.session as Session;
    const renewed = await renewHop(attempt.unsigned!);
    return runHops(session.features.steps.sign, renewed, (signed) => send(signed, true), session, attempt);
  };
  return wait();
}
