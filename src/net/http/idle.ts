import type { HopRequest } from '../../core/adapter/transport';
import { isIdempotent } from '../../core/url/methods';
import { nextTurn, shortestWait } from '../../runtime/turns';

// A process that was frozen or busy learns that a server has closed an idle connection only when the event loop
// next reads its sockets. A request that would be unsafe to resend must not be written before that.

/** Milliseconds. Servers keep an idle connection for longer than this. */
const LONG_IDLE = 500;
const HOSTS_KEPT = 1000;

/** When each host last answered, by `Date.now`, which goes on while the machine sleeps. */
const answeredAt = new Map<string, number>();
let latestPoll: Promise<void> | undefined;
const heldWrites = new Set<() => void>();
let isReleasing = false;

export function noteAnswer({ parsedUrl }: HopRequest): void {
  if (answeredAt.size > HOSTS_KEPT) answeredAt.clear();
  answeredAt.set(parsedUrl.host, Date.now());
}

/**
 * What a request must wait for before it uses an open connection, if anything. While one request waits,
 * later ones do too, so that they leave in order.
 */
export function pollBefore({ method, parsedUrl }: HopRequest): Promise<void> | undefined {
  if (isIdempotent(method) || Date.now() - (answeredAt.get(parsedUrl.host) ?? 0) < LONG_IDLE)
    return latestPoll;
  // A single immediate can run before the sockets are read. Deno reads them only if it has something to wait for.
  const poll: Promise<void> = (process.versions.deno ? shortestWait() : nextTurn())
    .then(nextTurn)
    .then(() => {
      if (latestPoll === poll) latestPoll = undefined;
    });
  return (latestPoll = poll);
}

function releaseWrites(): void {
  isReleasing = true;
  for (const release of heldWrites) release();
  isReleasing = false;
}

/** Whether held requests are being written because the process exits. Nothing that is deferred will run. */
export function isExiting(): boolean {
  return isReleasing;
}

/** While the process exits, calls back once all the held requests have been written. */
export function afterHeldWrites(callback: () => void): void {
  heldWrites.add(callback);
}

/**
 * Writes after the poll, or as the process exits if that comes first. A program may exit without waiting for the
 * answer, and a write to an unchecked connection is then better than none.
 */
export function holdWrite(poll: Promise<void>, write: () => void): void {
  const release = (): void => {
    if (!heldWrites.delete(release)) return;
    if (heldWrites.size === 0) process.off('exit', releaseWrites);
    write();
  };
  if (heldWrites.size === 0) process.on('exit', releaseWrites);
  heldWrites.add(release);
  void poll.then(release);
}

/** Sends when the pool has dropped its closed connections. */
export function sendAfter<Reply>(
  poll: Promise<void>,
  request: HopRequest,
  send: () => Promise<Reply>,
): Promise<Reply> {
  return new Promise((resolve, reject) => {
    let isAborted = false;
    request.handle.onAbort = (reason) => {
      isAborted = true;
      reject(reason);
    };
    holdWrite(poll, () => isAborted || resolve(new Promise((sent) => sent(send()))));
  });
}
