import type { Client } from '../../../core/feature/feature';
import type { RezoRequestConfig } from '../../../core/types/config';
import { maskError } from '../../error-details/index';
import { followSignal } from '../call/transfer';
import { type Batch, unbatch } from './batch';
import { shortLived } from '../../../runtime/short-lived';

type Items<Item> = AsyncGenerator<Item, void>;

/**
 * Runs `generate` with a signal that aborts when the caller's does, and also when the loop is left.
 * A generator's own `return` would wait for a pending read.
 */
export function abortableItems<Config extends RezoRequestConfig, Item>(
  client: Client,
  config: Config,
  generate: (client: Client, config: Config) => Items<Item | Batch<Item>>,
): Items<Item> {
  const controller = new AbortController();
  let hasLeft = false;
  const source = (async function* (): Items<Item | Batch<Item>> {
    const unfollow = followSignal(client, config, controller);
    try {
      yield* generate(client, { ...config, signal: controller.signal });
    } catch (error) {
      if (!hasLeft || (error as { code?: string })?.code !== 'ERR_CANCELED') throw maskError(error);
    } finally {
      unfollow?.();
    }
  })();
  const items = unbatch(source, () => hasLeft);
  for (const name of ['return', 'throw'] as const) {
    const leave = items[name].bind(items);
    items[name] = shortLived((value: never): ReturnType<typeof leave> => {
      hasLeft = true;
      controller.abort();
      return leave(value);
    });
  }
  return items;
}
