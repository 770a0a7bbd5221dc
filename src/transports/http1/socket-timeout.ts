import type { ClientRequest } from 'node:http';
import type { TLSSocket } from 'node:tls';
import type { HopRequest } from '../../core/adapter/transport';
import { settingsOf } from '../../core/call/context';
import { timeoutError } from '../../core/errors/failures';
import { LONGEST_TIMER, millisecondsIn } from '../../runtime/timers';

/** Zero turns the socket's timer off. Limits for each phase may be longer than `timeout`, so they do that too. */
function socketTimeoutOf({ config }: HopRequest): number {
  if (!config.timeout || settingsOf(config).limits) return 0;
  const timeout = millisecondsIn(config.timeout);
  return timeout > 0 && timeout <= LONGEST_TIMER ? timeout : 0;
}

/**
 * Puts the request's `timeout` in place of the one that an agent gave the socket, as axios does. The attempt's own
 * timer is due first, so the event matters only where a mock or a custom transport reports a timeout early.
 */
export function replaceSocketTimeout(
  outgoing: ClientRequest,
  request: HopRequest,
  isAnswered: () => boolean,
): void {
  const { config, handle } = request;
  const timeout = socketTimeoutOf(request);
  // Node would leave the agent's timer running until the socket has connected.
  if (!outgoing.reusedSocket)
    outgoing.once('socket', (socket) => socket.connecting && socket.setTimeout?.(timeout));
  if (!timeout) return void outgoing.setTimeout?.(0);
  outgoing.setTimeout?.(timeout, () => {
    const socket = outgoing.socket as (TLSSocket & { secureConnecting?: boolean }) | null;
    // The attempt's timer knows which phase of connecting to name, and what may stand in for a late reply.
    if (isAnswered() || socket?.connecting || socket?.secureConnecting || handle.rescue) return;
    handle.abort(timeoutError(config, timeout, 'response'));
  });
}
