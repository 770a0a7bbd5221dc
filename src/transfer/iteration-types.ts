import type { RezoRequestConfig } from '../config/types';

export interface ServerSentEvent {
  data: string;
}
export interface PaginateConfig<Item> extends RezoRequestConfig {
  items?: () => Item[];
}
