import { maskError } from '../../error-details/index';

type Items<Item> = AsyncGenerator<Item, void>;

/** A generator's own `return` would wait for a pending read, so leaving aborts the work first. */
export function abortableItems<Item>(start: (controller: AbortController) => Items<Item>): Items<Item> {
  const controller = new AbortController();
  let hasLeft = false;
  const items = (async function* (): Items<Item> {
    try {
      yield* start(controller);
    } catch (error) {
      if (!hasLeft || (error as { code?: string })?.code !== 'ERR_CANCELED') throw maskError(error);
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
