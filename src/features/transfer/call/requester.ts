import type { AxiosDefaults, RezoRequestConfig } from '../../../core/types/config';
import type { RezoResponse } from '../../../core/types/response';

/** The client, as a transfer sees it. Every request of a transfer goes through the whole pipeline. */
export interface Requester {
  readonly defaults: AxiosDefaults;
  request(config: RezoRequestConfig): Promise<RezoResponse>;
  getUri(config: RezoRequestConfig): string;
}
