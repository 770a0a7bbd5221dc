import {
  adoptChangedBody,
  type AxiosAdapter,
  AxiosHeaders,
  type AxiosPromise,
  type AxiosResponse,
  badOption,
  defineFeature,
  type Feature,
  type FeatureTypes,
  type InternalAxiosRequestConfig,
  noteResponse,
  parseEarly,
  type RequestConfig,
  snapshotBody,
  stateOf,
  withoutPrototype,
} from '../../core/index';

/**
 * A function around all the attempts of one call. It must return a response. `next` sends the request:
 * middleware may give it another config, call it several times, or not call it. `config.data` is already
 * serialised.
 */
export type Middleware = (
  config: InternalAxiosRequestConfig,
  next: (config?: InternalAxiosRequestConfig) => AxiosPromise,
) => AxiosResponse | AxiosPromise;

/** What `middleware()` adds to the type of a client. */
export interface MiddlewareTypes extends FeatureTypes {
  /** The method `client.use()`. */
  members: {
    /**
     * Adds middleware around each call, inside any added before. Returns a function that removes it. A child
     * from `extend()` gets a copy of the list, and one from `create()` starts with none.
     */
    use(middleware: Middleware): () => void;
  };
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
  async function send(config: RequestConfig): AxiosPromise {
    adoptChangedBody(config, body);
    try {
      const response = await inner(config);
      noteResponse(config, response);
      return response;
    } finally {
      // The adapter leaves its Content-Length on the headers, which a second call of `next` may share.
      body = snapshotBody(config);
    }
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
  return defineFeature<MiddlewareTypes, State>({
    name: 'middleware',
    setUp: ({ parent, origin }) => ({ list: (origin === 'extend' && parent?.list) || [] }),
    when: (_config, state) => state?.list.length,
    layer: (config, next, { shared }) => runMiddleware(shared.list, config, next),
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
