import type { Socket } from 'node:net';
import type { buildConnector, Dispatcher } from 'undici';
import type { UndiciHandler } from './handler';
import { loadUndici } from './package';

let agent: Dispatcher | undefined;
/** undici opens a connection inside `dispatch`, but does not say for which request. This variable tells us. */
let dispatching: UndiciHandler | undefined;

function createAgent(): Dispatcher {
  const { Agent, buildConnector: build } = loadUndici();
  const open = build({ timeout: 0, allowH2: false });
  const connect: buildConnector.connector = (options, callback) => {
    const socket = open(options, callback) as unknown as Socket;
    if (dispatching) watchOpening(socket, dispatching, options.protocol === 'https:');
  };
  return new Agent({ connect });
}

function watchOpening(socket: Socket, handler: UndiciHandler, secure: boolean): void {
  const resolved = (): void => handler.handle.resolved();
  handler.onSocket(socket);
  socket.once('lookup', resolved).prependOnceListener('connect', () => {
    socket.off('lookup', resolved);
    if (secure) handler.handle.enter('tls');
  });
}

/** Uses an Agent like undici's default one, except that a connection can be aborted while it is opening. */
export function dispatchAbortably(options: Dispatcher.DispatchOptions, handler: UndiciHandler): void {
  agent ??= createAgent();
  handler.ownsSocket = true;
  dispatching = handler;
  try {
    agent.dispatch(options, handler as Dispatcher.DispatchHandler);
  } finally {
    dispatching = undefined;
  }
}
