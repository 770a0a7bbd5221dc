import type { HopRequest } from '../../core/adapter/transport';
import { nextTurn, shortestWait } from '../../runtime/turns';
import { shortLived } from '../../runtime/short-lived';

/**
 * Calls back once the event loop has read its sockets afresh. A process that was frozen or busy learns only then
 * that a server has closed an idle one. A single immediate can run before that.
 */
export function afterPoll(callback: () => void): void {
  // Deno asks the system about its sockets only when it has something to wait for.
  void (process.versions.deno ? shortestWait() : nextTurn()).then(nextTurn).then(callback);
}

/** Lets a pool drop its closed connections first, for a request that could not be resent from one. */
export function sendAfterPoll<Reply>({ handle }: HopRequest, send: () => Promise<Reply>): Promise<Reply> {
  return new Promise((resolve, reject) => {
    let isAborted = false;
    handle.onAbort = shortLived((reason) => {
      isAborted = true;
      reject(reason);
    });
    afterPoll(() => isAborted || resolve(new Promise((sent) => sent(send()))));
  });
}
