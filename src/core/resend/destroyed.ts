import { TransientMap } from '../../runtime/light/transient-map';
import { type Signal, signalOf, sleep } from '../call/cancellation';
import { contextOf } from '../call/context';
import { cancelledByClose, type Lifetime, lifetimeOf } from '../feature/lifetime';
import { CanceledError } from '../errors/canceled-error';
import type { Session } from '../feature/session';
import type { RequestConfig } from '../types/config';

type Waits = TransientMap<never, () => void>;

/** The waits of a client's calls, each as the function that cancels it. */
export function waitsOf({ states }: Session): Waits {
  if (!states.has('waits')) states.set('waits', new TransientMap());
  return states.get('waits') as Waits;
}

/** Calls `listener` if the client is destroyed, or its `close()` runs out of time, until the returned function is called. */
export function onDestroy(
  config: RequestConfig,
  listener: (reason: Error) => void,
  leastWait?: () => number,
): () => void {
  const session = contextOf(config)!.session!;
  const cancel = (): void => listener(new CanceledError('The client was destroyed', config));
  const release = lifetimeOf(session)?.hold({ leastWait, cancel: () => listener(cancelledByClose(config)) });
  const forget = waitsOf(session).add(cancel);
  return () => {
    forget();
    release?.();
  };
}

/** The wait before sending again. It gives `false` as soon as the client is closed. */
export async function sleepWhileOpen(
  lifetime: Lifetime | undefined,
  signal: Signal,
  milliseconds: number,
  destroyed?: Promise<never>,
): Promise<boolean> {
  if (lifetime?.isClosed) return false;
  let release: (() => void) | undefined;
  const interruption = new Promise<never>((_resolve, reject) => {
    release = lifetime?.hold({ onClosing: () => reject(lifetime) });
    destroyed?.catch(reject);
  });
  try {
    await sleep(signal, milliseconds, interruption);
  } catch (reason) {
    if (reason !== lifetime) throw reason;
  } finally {
    release?.();
  }
  return !lifetime?.isClosed;
}

/** The same for a call, which also rejects as soon as it is cancelled or its client is destroyed. */
export function sleepUnlessDestroyed(config: RequestConfig, milliseconds: number): Promise<boolean> {
  let stopListening!: () => void;
  const destroyed = new Promise<never>((_resolve, reject) => (stopListening = onDestroy(config, reject)));
  const lifetime = lifetimeOf(contextOf(config)!.session);
  return sleepWhileOpen(lifetime, signalOf(config), milliseconds, destroyed).finally(stopListening);
}
