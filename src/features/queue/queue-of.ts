import { badOption } from '../../core/errors/failures';
import { isObject } from '../../runtime/kinds';
import { RezoQueue } from './queue';

/** By the identity of the options, which merging keeps. */
const queues = new WeakMap<object, RezoQueue>();

/** The `RezoQueue` that a `queue` option stands for. A queue of another make has none. */
export function queueOf(option: unknown): RezoQueue | undefined {
  if (option instanceof RezoQueue) return option;
  if (!option) return undefined;
  // Taken for options, an object such as another library's task queue would limit nothing.
  if (!isObject(option) || ('add' in option && !option.acquire))
    throw badOption('queue', 'options, a RezoQueue or false', option);
  if (option.acquire) {
    for (const name of ['acquire', 'pauseHost']) {
      if (typeof option[name] !== 'function') throw badOption(`queue.${name}`, 'a function', option[name]);
    }
    return undefined;
  }
  if (!queues.has(option)) queues.set(option, new RezoQueue(option));
  return queues.get(option);
}
