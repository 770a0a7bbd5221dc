import type { Client } from '../../../core/feature/feature';
import { resolveConfig } from '../../../core/feature/session';
import type { RezoRequestConfig } from '../../../core/types/config';
import type { RezoResponse } from '../../../core/types/response';

/**
 * A request whose response is noted on its way to the interceptors. Many programs have one that unwraps
 * `data`, or that throws an error of their own, and a transfer still needs the status and headers.
 */
export class NotedCall {
  response: RezoResponse | undefined;

  async send(client: Client, request: RezoRequestConfig): Promise<RezoResponse> {
    const note = (response: RezoResponse | undefined): unknown => (this.response = response);
    function transform(this: object, data: unknown): unknown {
      note((this as { response?: RezoResponse }).response);
      return data;
    }
    const transformResponse = [resolveConfig(client, request).transformResponse ?? [], transform].flat();
    const outcome = await client.request({ ...request, transformResponse });
    const isResponse = typeof outcome?.status === 'number' && 'headers' in outcome;
    return isResponse ? outcome : (this.response ?? outcome);
  }
}
