import { LONGEST_TIMER, onCancel, unlessCancelled } from '../../core/call/cancellation';
import { ensureContext } from '../../core/call/context';
import { timeoutError } from '../../core/errors/failures';
import type { RezoError } from '../../core/errors/rezo-error';
import { whenClosed } from '../../core/call/metadata';
import type { AxiosResponse } from '../../core/types/response';
import type { Layer } from '../../core/call/layer';

/** `timeouts.total`. Everything below watches the context's deadline, so it ends waits and bodies alike. */
export const limitTotalTime: Layer = async (config, next) => {
  const total = config.timeouts!.total!;
  const controller = new AbortController();
  const unsubscribe = onCancel(config, (reason) => controller.abort(reason));
  const expire = (): void => controller.abort(timeoutError(config, total, 'total'));
  const timer = setTimeout(expire, Math.min(total, LONGEST_TIMER));
  ensureContext(config).deadline = controller.signal;
  let response: AxiosResponse | undefined;
  try {
    // A user's own adapter may ignore the deadline, so it is raced.
    return (response = await unlessCancelled(config, next(config)));
  } catch (error) {
    response = (error as RezoError | undefined)?.response;
    throw error;
  } finally {
    whenClosed(response, () => {
      clearTimeout(timer);
      unsubscribe?.();
    });
  }
};
