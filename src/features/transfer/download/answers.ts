import type { AxiosResponse, RezoError } from '../../../core/index';
import { badResponse } from '../call/open-body';
import type { Target } from './target';

// Which answers a download saves, and the errors for the others.

export function badBody(message: string, response: AxiosResponse, isNetworkError: boolean): RezoError {
  const suggestion = 'The server did not send the file that it announced. The target is unchanged.';
  return Object.assign(badResponse(message, suggestion, response), { isNetworkError, isHttpError: false });
}

/** Whether the body of a 2xx is the file, rather than a report about it. */
export function isFile({ status, config }: AxiosResponse, { existing }: Target): boolean {
  // No content makes an empty file, but must not wipe out one that has some.
  if (status === 204 || config.method === 'head') return !existing?.size;
  if (status === 200 || status === 203 || status === 206) return true;
  // An export that is made on request may come as a 201, and a WebDAV report as a 207.
  return config.method !== 'get' && (status === 201 || status === 207);
}

export function notTheFile(response: AxiosResponse): RezoError {
  const { status, config } = response;
  const message = `The server answered ${config.method?.toUpperCase()} with status ${status}, and not with the file`;
  const advice =
    status === 202 ? 'It is not ready. Set retry: { retryOn: [202] } to ask again.' : 'See error.response.';
  return badResponse(message, `${advice} The target is unchanged.`, response);
}
