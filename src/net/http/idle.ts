// Not the global, which a program's tests may have replaced with a fake clock.
import { setImmediate, setTimeout } from 'node:timers';
import type { HopRequest } from '../../core/adapter/transport';

/**
 * Calls back once the event loop has read its sockets afresh. A process that was frozen or busy learns only then
 * that a server has closed an idle one. A single immediate can run before that.
 */
export function afterPoll(callback: () => void): void {
  const next = (): unknown => setImmediate(callback);
  // Deno asks the system about its sockets only when it has something to wait for.
  if (process.versions.deno) setTimeout(next, 1);
  else setImmediate(next);
}

/** Lets a pool drop its closed connections first, for a request that could not be resent from one. */
export function sendAfterPoll<Reply>({ handle }: HopRequest, send: () => Promise<Reply>): Promise<Reply> {
  return new Promise((resolve, reject) => {
    let isAborted = false;
    handle.onAbort = (reason) => {
      isAborted = true;
      reject(reason);
    };
    afterPoll(() => isAborted || resolve(new Promise((sent) => sent(send()))));
  });
}
