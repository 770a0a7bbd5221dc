import type { Client, RezoRequestConfig } from '../../../core/index';
import { amend } from '../../../runtime/properties';
import { shortLived } from '../../../runtime/short-lived';
import { whenCollected } from '../../../runtime/streams/dropped';
import { finishError, holdsSlot } from '../call/request';
import { callersSignal, followSignal } from '../call/transfer';
import { type Batch, unbatch } from './batch';

type Items<Item> = AsyncGenerator<Item, void>;
type Generate<Config, Item> = (client: Client, config: Config) => Items<Item | Batch<Item>>;

/** It is not nested in its caller, because each generator function gives its generators a new shape, which is slow. */
async function* follow<Config extends RezoRequestConfig, Item>(
  client: Client,
  config: Config,
  generate: Generate<Config, Item>,
  controller: AbortController,
  hasLeft: () => boolean,
  onEnd: () => void,
): Items<Item | Batch<Item>> {
  const unfollow = followSignal(callersSignal(client, config), controller);
  try {
    yield* generate(client, amend(config, { signal: controller.signal }));
  } catch (error) {
    if (!hasLeft() || (error as { code?: string })?.code !== 'ERR_CANCELED') throw finishError(client, error);
  } finally {
    unfollow?.();
    onEnd();
  }
}

/**
 * Runs `generate` with a signal that aborts when the caller's does, and also when the loop is left.
 * A generator's own `return` would wait for a pending read.
 */
export function abortableItems<Config extends RezoRequestConfig, Item>(
  client: Client,
  config: Config,
  generate: Generate<Config, Item>,
): Items<Item> {
  const controller = new AbortController();
  let isLeft = false;
  const hasLeft = (): boolean => isLeft;
  const onEnd = (): void => stopWatching?.();
  const items = unbatch(follow(client, config, generate, controller, hasLeft, onEnd), hasLeft);
  for (const name of ['return', 'throw'] as const) {
    const leave = items[name].bind(items);
    items[name] = shortLived((value: never): ReturnType<typeof leave> => {
      isLeft = true;
      controller.abort();
      return leave(value);
    });
  }
  const stopWatching = holdsSlot(client, config)
    ? whenCollected(items, controller.abort.bind(controller))
    : undefined;
  return items;
}
