import { ensureContext } from '../../../core/call/context';
import { suggest } from '../../../core/errors/failures';
import { causedBy, RezoError } from '../../../core/errors/rezo-error';
import type { RequestConfig } from '../../../core/types/config';
import type { AxiosResponse } from '../../../core/types/response';
import type { Autosave } from './autosave';

/**
 * Holds back the outcome of one call until the cookies it received are in `files`. That happens outside the
 * layers, so a slow disk trips no timeout, and a failed save is never a reason to send the request again.
 */
export function settleAfterSaving(config: RequestConfig, files: Autosave[]): void {
  if (files.length === 0) return;
  const context = ensureContext(config);
  const jars = context.cookies!;
  let saves: (() => Promise<void>)[] | undefined;
  context.cookies = {
    read: (url, path) => jars.read(url, path),
    write: (url, path, setCookie) => {
      saves ??= files.map((file) => file.expect());
      return jars.write(url, path, setCookie);
    },
  };

  async function finish(response: AxiosResponse | undefined): Promise<void> {
    try {
      if (saves) await Promise.all(saves.map((saved) => saved()));
    } catch (caught) {
      // Many calls may share one failed save, and each has its own response.
      const { message, code, cause, suggestion } = caught as RezoError;
      const error = new RezoError(message, code, config, response?.request, response);
      error.isRetryable = false;
      throw causedBy(suggestion ? suggest(error, suggestion) : error, cause);
    }
  }

  context.holdOutcome = (outcome) =>
    outcome.then(
      (response) => finish(response).then(() => response),
      (error?: RezoError) => finish(error?.response).then(() => Promise.reject(error)),
    );
}
