import { LONGEST_TIMER, onCancel, unlessCancelled } from '../config/cancellation';
import { ensureContext } from '../config/context';
import { timeoutError } from '../errors/failures';
import type { RezoError } from '../errors/rezo-error';
import { whenClosed } from '../message/journey';
import type { AxiosResponse } from '../message/response';
import type { Layer } from './layer';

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
