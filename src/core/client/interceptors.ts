/* oxlint-disable no-explicit-any -- axios's rejection handlers take and return anything */
import { AxiosHeaders } from '../headers/axios-headers';
import type { RequestConfig } from '../types/config';
import type { AxiosPromise, AxiosResponse } from '../types/response';

/** When and how a request interceptor runs. */
export interface AxiosInterceptorOptions {
  /** If all request interceptors have it, the request starts before the call returns. @default false */
  synchronous?: boolean;
  /** The interceptor is skipped only when this returns `false`. */
  runWhen?: ((config: RequestConfig) => boolean | undefined) | null;
}

/** Gets a config or a response, and returns it or another. */
export type Fulfilled<V> = (value: V) => V | Promise<V>;
/** Gets an error. It throws to pass the failure on, or returns a value to recover. */
export type Rejected = (error: any) => any;

/** One registered interceptor. */
export interface Interceptor<V> {
  /** Its function for a config or a response. */
  fulfilled: Fulfilled<V>;
  /** Its function for an error. */
  rejected?: Rejected;
  /** Whether it was added with `synchronous: true`. */
  synchronous: boolean;
  /** It is skipped when this returns `false`. */
  runWhen?: ((config: RequestConfig) => boolean) | null;
}

/** A client's list of request or response interceptors. */
export interface AxiosInterceptorManager<V> {
  /** Adds an interceptor, and returns its id. */
  use(fulfilled?: Fulfilled<V> | null, rejected?: Rejected | null, options?: AxiosInterceptorOptions): number;
  /** Removes the interceptor with this id. */
  eject(id: number): void;
  /** Removes every interceptor. */
  clear(): void;
  /** The interceptors, in the order that they were added. */
  handlers?: Interceptor<V>[];
}

/** A client's interceptors. Each runs once for a call, however many retries and redirects that takes. */
export interface Interceptors {
  /** These change the config before the body is serialised, and must return it. The last added runs first. */
  request: AxiosInterceptorManager<RequestConfig>;
  /** These change the response, or handle the error. They run in the order in which they were added. */
  response: AxiosInterceptorManager<AxiosResponse>;
}

const ids = new WeakMap<object, number>();

/** Plugins read, reorder and replace `handlers`, so no other list is kept. Ejecting leaves a null. */
export class InterceptorManager<V> implements AxiosInterceptorManager<V> {
  handlers: Interceptor<V>[] = [];
  private nextId: number = 0;

  use(
    fulfilled?: Fulfilled<V> | null,
    rejected?: Rejected | null,
    options?: AxiosInterceptorOptions,
  ): number {
    const { synchronous = false, runWhen = null } = options ?? {};
    const interceptor = { fulfilled, rejected, synchronous, runWhen } as Interceptor<V>;
    this.handlers ??= [];
    this.handlers.push(interceptor);
    ids.set(interceptor, this.nextId);
    return this.nextId++;
  }

  eject(id: number): void {
    const index = this.handlers?.findIndex(
      (handler) => ids.has(handler) && String(ids.get(handler)) === String(id),
    );
    if (index >= 0) (this.handlers as unknown[])[index] = null;
    // Token refreshers add and eject one per request, which must not grow the array for ever.
    while (this.handlers?.[this.handlers.length - 1] === null) this.handlers.pop();
  }

  clear(): void {
    this.handlers = [];
  }

  forEach(visit: (interceptor: Interceptor<V>) => void): void {
    for (const interceptor of this.handlers ?? []) if (interceptor) visit(interceptor);
  }
}

function chain<V>(start: Promise<V>, interceptors: Interceptor<V>[] | undefined): Promise<V> {
  let promise = start;
  for (const each of interceptors ?? []) if (each) promise = promise.then(each.fulfilled, each.rejected);
  return promise;
}

type Dispatch = (config: RequestConfig) => AxiosPromise;

/** If an interceptor throws and its own handler recovers, the request is sent with the config so far. */
function runSynchronously(
  interceptors: Interceptor<RequestConfig>[],
  first: RequestConfig,
  dispatch: Dispatch,
): AxiosPromise {
  let config = first;
  for (const { fulfilled, rejected } of interceptors) {
    try {
      if (fulfilled) config = fulfilled(config) as RequestConfig;
    } catch (error) {
      if (!rejected) return Promise.reject(error);
      return new Promise((resolve) => resolve(rejected(error))).then(() => dispatch(config));
    }
  }
  return dispatch(config);
}

/** Runs `dispatch` between the interceptors that are registered at this moment. */
export function intercept(
  { request, response }: Interceptors,
  config: RequestConfig,
  dispatch: Dispatch,
): AxiosPromise {
  const after = response.handlers?.length ? [...response.handlers] : undefined;
  if (!request.handlers?.length) return chain(dispatch(config), after);
  const before = request.handlers.filter(
    (each) => each && (typeof each.runWhen !== 'function' || each.runWhen(config) !== false),
  );
  // Assigning `headers['content-type']` can leave a header under two spellings.
  const normalizeAndDispatch: Dispatch = (changed) => {
    if (changed?.headers instanceof AxiosHeaders) changed.headers.normalize();
    return dispatch(changed);
  };
  if (!config.transitional || config.transitional.legacyInterceptorReqResOrdering) before.reverse();
  if (before.every((each) => each.synchronous))
    return chain(runSynchronously(before, config, normalizeAndDispatch), after);
  return chain(chain(Promise.resolve(config), before).then(normalizeAndDispatch), after);
}
