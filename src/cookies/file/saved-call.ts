import { contextOf } from '../../config/context';
import type { CookieContext } from '../../config/options/cookies';
import type { RequestConfig } from '../../config/types';
import { suggest } from '../../errors/failures';
import { causedBy, RezoError } from '../../errors/rezo-error';
import type { AxiosResponse } from '../../message/response';
import type { Autosave } from './autosave';

/**
 * Holds back the outcome of one call until the cookies it received are on disk. That happens outside the layers,
 * so a slow disk trips no timeout, and a failed save is never a reason to send the request again.
 */
export class SavedCall {
  #config: RequestConfig | undefined;
  #saves: (() => Promise<void>)[] | undefined;

  /** Call it once the jars, whose files these are, are in the call's context. */
  watch(config: RequestConfig, files: Autosave[]): void {
    const context = contextOf(config);
    const jars = context?.cookies;
    if (!jars || files.length === 0) return;
    this.#config = config;
    context.cookies = {
      read: (url, path) => jars.read(url, path),
      write: (url, path, setCookie) => {
        this.#saves ??= files.map((file) => file.expect());
        return jars.write(url, path, setCookie);
      },
    } satisfies CookieContext;
  }

  readonly fulfilled = async (response: AxiosResponse): Promise<AxiosResponse> => {
    await this.#finish(response);
    return response;
  };

  readonly rejected = async (error: unknown): Promise<never> => {
    await this.#finish((error as RezoError | undefined)?.response);
    throw error;
  };

  async #finish(response: AxiosResponse | undefined): Promise<void> {
    try {
      if (this.#saves) await Promise.all(this.#saves.map((saved) => saved()));
    } catch (caught) {
      // Many calls may share one failed save, and each has its own response.
      const { message, code, cause, suggestion } = caught as RezoError;
      const error = new RezoError(message, code, this.#config, response?.request, response);
      error.isRetryable = false;
      throw causedBy(suggestion ? suggest(error, suggestion) : error, cause);
    }
  }
}
