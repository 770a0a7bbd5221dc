import type { EventEmitter } from 'node:events';
import type { HopRequest } from '../../core/adapter/transport';
import { type ConnectionUse, lifetimeOf } from '../../core/feature/lifetime';

// All the clients of a process share its pools. `close()` closes a connection only if no other client has used it.

const uses = new WeakMap<object, ConnectionUse>();

/** Notes that a request's client has used a connection. `closeIfIdle` gets the connection and `pool`. */
export function noteUse<Connection extends EventEmitter, Pool>(
  { handle }: HopRequest,
  connection: Connection,
  closeIfIdle: (connection: Connection, pool: Pool) => void,
  pool: Pool,
): void {
  const user = lifetimeOf(handle.session)?.connectsFor;
  const known = uses.get(connection);
  if (!known)
    return watch(connection, { owner: user, closeIfIdle: closeIfIdle.bind(null, connection, pool) });
  while (known.owner && !known.owner.covers(user)) known.owner = known.owner.parent;
}

function watch(connection: EventEmitter, use: ConnectionUse): void {
  uses.set(connection, use);
  const connections = use.owner?.family.connections.add(use);
  if (connections) connection.once('close', () => connections.delete(use));
}
