import { signalOf, sleep } from '../../core/call/cancellation';
import { contextOf } from '../../core/call/context';
import { CanceledError } from '../../core/errors/canceled-error';
import { feature } from '../../core/feature/assemble';
import { stateOf } from '../../core/feature/session';
import type { RequestConfig } from '../../core/types/config';
import type { Feature, FeatureTypes } from '../../core/types/feature';

export interface DestroyTypes extends FeatureTypes {
  members: {
    /** Cancels the requests of this client that are queued, or waiting to be sent again. It can still be used afterwards. */
    destroy(): void;
  };
}

/** The client's waits in progress, each as the function that cancels it. */
type Waits = Set<() => void>;

/** Calls `listener` if the client is destroyed, until the returned function is called. */
export function onDestroy(config: RequestConfig, listener: (reason: Error) => void): () => void {
  const waits = contextOf(config)?.session?.().states.get('destroy') as Waits | undefined;
  const cancel = (): void => listener(new CanceledError('The client was destroyed', config));
  waits?.add(cancel);
  return () => void waits?.delete(cancel);
}

/** Waits, and rejects as soon as the call is cancelled or its client is destroyed. */
export function sleepUnlessDestroyed(config: RequestConfig, milliseconds: number): Promise<void> {
  let stopListening!: () => void;
  const destroyed = new Promise<never>((_resolve, reject) => (stopListening = onDestroy(config, reject)));
  return sleep(signalOf(config), milliseconds, destroyed).finally(stopListening);
}

/** Adds `client.destroy()`, which cancels the requests that are waiting. */
export function destroy(): Feature<DestroyTypes> {
  return feature<DestroyTypes, Waits>({
    name: 'destroy',
    setUp: () => new Set(),
    members: {
      destroy(): void {
        for (const cancel of stateOf<Waits>(this, 'destroy')) cancel();
      },
    },
  });
}
