import { guardError } from '../../error-details/mask-error';
import type { FetchInput } from '../fetch/fetch-call';
import type { EventsConfig, JsonLinesConfig, PaginateConfig, ServerSentEvent } from './types';
import type { Requester } from '../call/requester';

type Items<Item> = AsyncGenerator<Item, void>;

/** A generator's own `return` would wait for a pending read, so leaving aborts the work first. */
function lazily<Item>(load: (controller: AbortController) => Promise<Items<Item>>): Items<Item> {
  const controller = new AbortController();
  let hasLeft = false;
  const items = (async function* (): Items<Item> {
    try {
      yield* await load(controller);
    } catch (error) {
      if (!hasLeft || (error as { code?: string })?.code !== 'ERR_CANCELED') throw guardError(error);
    }
  })();
  for (const name of ['return', 'throw'] as const) {
    const leave = items[name].bind(items);
    items[name] = (value: never): ReturnType<typeof leave> => {
      hasLeft = true;
      controller.abort();
      return leave(value);
    };
  }
  return items;
}

export function events(client: Requester, url: string | URL, config?: EventsConfig): Items<ServerSentEvent> {
  return lazily(async (controller) =>
    (await import('./events')).events(client, { ...config, url }, controller),
  );
}

export function jsonLines<Line>(client: Requester, url: string | URL, config?: JsonLinesConfig): Items<Line> {
  return lazily(async (controller) =>
    (await import('./json-lines')).jsonLines<Line>(client, { ...config, url }, controller),
  );
}

export function paginate<Item>(
  client: Requester,
  url: string | URL,
  config?: PaginateConfig<Item>,
): Items<Item> {
  return lazily(async (controller) =>
    (await import('./paginate')).paginate(client, { ...config, url }, controller),
  );
}

export async function fetchThrough(
  client: Requester,
  input: FetchInput,
  init?: RequestInit,
): Promise<Response> {
  return (await import('../fetch/client-fetch')).clientFetch(client, input, init);
}
