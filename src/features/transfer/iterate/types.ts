import type { RezoRequestConfig, RezoResponse } from '../../../core/index';

export interface ServerSentEvent {
  /** The `event` field, or `message`. */
  event: string;
  data: string;
  /** The last `id` that the server gave, with this event or an earlier one. */
  id: string;
}

export interface EventsConfig extends RezoRequestConfig {
  /** `true`, `false`, or the most failed reconnections in a row. By default, `true` for GET only. */
  reconnect?: boolean | number;
  /** In bytes; 16 MiB by default. */
  maxEventSize?: number;
}

export interface JsonLinesConfig extends RezoRequestConfig {
  /** In bytes; 16 MiB by default. */
  maxLineSize?: number;
}

type NextPage = string | URL | RezoRequestConfig | null | undefined | false | void;

export interface PaginateConfig<Item = unknown> extends RezoRequestConfig {
  /** The items of a page. By default the body, which must be an array. */
  items?: (response: RezoResponse) => Iterable<Item> | PromiseLike<Iterable<Item>>;
  /** The next page's URL, changes to the last request, or nothing at the end. By default from `Link`. */
  next?: (response: RezoResponse) => NextPage | PromiseLike<NextPage>;
  /** The most items to give. */
  limit?: number;
}
