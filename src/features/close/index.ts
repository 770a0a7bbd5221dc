import {
  closedError,
  defineFeature,
  type Feature,
  type FeatureTypes,
  Lifetime,
  planOf,
  releaseSources,
  type RequestConfig,
  sessionOf,
} from '../../core/index';
import { lazy } from '../../runtime/lazy';

/** It is typed only in a program whose `lib` has the symbol. */
type Disposal = SymbolConstructor extends { asyncDispose: infer Key }
  ? Record<Key & symbol, () => Promise<void>>
  : {};

/** The methods that `close()` adds to a client. */
export interface CloseMembers extends Disposal {
  /**
   * Refuses new calls, lets the running ones end without retries, flushes files and stores, and closes the
   * connections that only this client has used. It also closes the clients that `extend()` has made from this
   * one. A second `close()` waits for the first, and can shorten its timeout. It rejects if a cookie file or a
   * feature of yours fails to flush.
   */
  close(options?: {
    /** Milliseconds after which the calls that still run are cancelled. The default is 10,000. */
    timeout?: number;
  }): Promise<void>;
}

/** What `close()` adds to the type of a client. */
export interface CloseTypes extends FeatureTypes {
  /** The method `client.close()`, and support for `await using`. */
  members: CloseMembers;
}

const load = lazy<typeof import('./closing')>(() => require('./closing'));

/** Where the runtime lacks the symbol, compilers and polyfills of `await using` take this one. */
const asyncDispose = (): symbol => Reflect.get(Symbol, 'asyncDispose') ?? Symbol.for('Symbol.asyncDispose');

/** No interceptor sees the refusal, or one that sends every failure again would never stop. */
function admit(config: RequestConfig, lifetime: Lifetime | undefined): void {
  const plan = planOf(config);
  const isAccepted = plan?.isAccepted;
  if (plan) plan.isAccepted = false;
  if (isAccepted || !lifetime?.isClosed) return;
  releaseSources(config);
  throw closedError(config);
}

/** Adds `client.close()`, which `await using` calls too. */
export function close(): Feature<CloseTypes> {
  return defineFeature<CloseTypes, Lifetime>({
    name: 'close',
    setUp: ({ parent, origin }) => new Lifetime(origin === 'extend' ? parent : undefined),
    prepare: admit,
    members: {
      async close(options?: { timeout?: number }): Promise<void> {
        await load().closeClient(sessionOf(this), options);
      },
      // A subclass may have more to close.
      [asyncDispose()](this: CloseMembers): Promise<void> {
        return this.close();
      },
    },
  });
}
