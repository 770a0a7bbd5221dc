import { signalOf, sleep } from '../call/cancellation';
import { contextOf } from '../call/context';
import { CanceledError } from '../errors/canceled-error';
import type { Session } from '../feature/session';
import type { RequestConfig } from '../types/config';

/** The waits of a client's calls, each as the function that cancels it. */
export function waitsOf({ states }: Session): Set<() => void> {
  if (!states.has('waits')) states.set('waits', new Set());
  return states.get('waits') as Set<() => void>;
}

/** Calls `listener` if the client is destroyed, until the returned function is called. */
export function onDestroy(config: RequestConfig, listener: (reason: Error) => void): () => void {
  const waits = waitsOf(contextOf(config)!.session!);
  const cancel = (): void => listener(new CanceledError('The client was destroyed', config));
  waits.add(cancel);
  return () => void waits.delete(cancel);
}

/** Waits, and rejects as soon as the call is cancelled or its client is destroyed. */
export function sleepUnlessDestroyed(config: RequestConfig, milliseconds: number): Promise<void> {
  let stopListening!: () => void;
  const destroyed = new Promise<never>((_resolve, reject) => (stopListening = onDestroy(config, reject)));
  return sleep(signalOf(config), milliseconds, destroyed).finally(stopListening);
}
