import { checkStatus } from '../../../adapters/response';
import type { AxiosResponse } from '../../../message/response';

/** Ends a hand-written adapter's promise as `validateStatus` decides. */
export default function settle(
  resolve: (response: AxiosResponse) => void,
  reject: (reason: unknown) => void,
  response: AxiosResponse,
): void {
  try {
    checkStatus(response);
  } catch (error) {
    return reject(error);
  }
  resolve(response);
}
