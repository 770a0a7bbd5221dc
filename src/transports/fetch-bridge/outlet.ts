import { globalDispatcher } from '../dispatcher/global';
import type { Dispatcher, DispatchOptions, Handler } from '../dispatcher/protocol';

/**
 * The dispatcher that fetch holds. fetch's objects last until a full collection, so they must be able to let go of
 * ours. Otherwise V8 learns that our requests live long, and makes all later ones in its old generation.
 */
export class Outlet implements Dispatcher {
  /** Without one, the global dispatcher is used. */
  target: Dispatcher | undefined;

  constructor(target: Dispatcher) {
    this.target = target;
  }

  get isMockActive(): boolean {
    return (this.target ?? globalDispatcher(false))?.isMockActive === true;
  }

  dispatch(options: DispatchOptions, handler: Handler): boolean {
    return (this.target ?? globalDispatcher(!handler.onHeaders)!).dispatch(options, handler);
  }
}
