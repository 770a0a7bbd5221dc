import { adoptChangedBody, snapshotBody } from '../../core/client/changed-body';
import { contextOf, ensureContext } from '../../core/call/context';
import { withoutPrototype } from '../../core/config/merge';
import { parseEarly } from '../../core/config/transforms';
import { badOption } from '../../core/errors/failures';
import { feature } from '../../core/feature/assemble';
import { stateOf } from '../../core/feature/session';
import { AxiosHeaders } from '../../core/headers/axios-headers';
import type { AxiosAdapter, InternalAxiosRequestConfig, RequestConfig } from '../../core/types/config';
import type { Feature, FeatureTypes } from '../../core/types/feature';
import type { AxiosPromise, AxiosResponse } from '../../core/types/response';

/** A function around a call. It calls `next` to send the request, and returns a response. */
export type Middleware = (
  config: InternalAxiosRequestConfig,
  next: (config?: InternalAxiosRequestConfig) => AxiosPromise,
) => AxiosResponse | AxiosPromise;

export interface MiddlewareTypes extends FeatureTypes {
  members: {
    /** Adds middleware around the layers, inside any added before. Returns a function that removes it. */
    use(middleware: Middleware): () => void;
  };
}

declare module '../../core/call/context' {
  interface CallContext {
    middleware?: readonly Middleware[];
  }
}

interface State {
  /** Replaced and never changed, so that a call in flight keeps the list that it began with. */
  list: readonly Middleware[];
}

/** Runs a program's own layers, the first outermost. */
export function runMiddleware(
  list: readonly Middleware[],
  first: RequestConfig,
  inner: AxiosAdapter,
): AxiosPromise {
  let body = snapshotBody(first);
  function send(config: RequestConfig): AxiosPromise {
    adoptChangedBody(config, body);
    // The adapter leaves its Content-Length on the headers, which a second call of `next` may share.
    return inner(config).finally(() => (body = snapshotBody(config)));
  }
  async function run(index: number, given: RequestConfig): AxiosPromise {
    const config = withoutPrototype(given);
    config.headers = AxiosHeaders.from(config.headers) as RequestConfig['headers'];
    const current = list[index];
    const response = await (current
      ? current(config, (next = config) => run(index + 1, next))
      : send(config));
    if (!response) throw new TypeError('A middleware must return the response');
    response.config ??= config;
    parseEarly(response);
    return response;
  }
  return run(0, first);
}

/** Adds `client.use()`, which takes middleware. */
export function middleware(): Feature<MiddlewareTypes> {
  return feature<MiddlewareTypes, State>({
    name: 'middleware',
    setUp: ({ parent, origin }) => ({ list: (origin === 'extend' && parent?.list) || [] }),
    attach(config, { list }): void {
      if (list.length > 0) ensureContext(config).middleware = list;
    },
    layers: [
      {
        stage: 'wrap',
        when: (config) => contextOf(config)?.middleware,
        run: (config, next) => runMiddleware(contextOf(config)!.middleware!, config, next),
      },
    ],
    members: {
      use(entry: Middleware): () => void {
        if (typeof entry !== 'function') throw badOption('Middleware', 'a function', entry);
        const state = stateOf<State>(this, 'middleware');
        state.list = [...state.list, entry];
        return () => void (state.list = state.list.filter((each) => each !== entry));
      },
    },
  });
}
