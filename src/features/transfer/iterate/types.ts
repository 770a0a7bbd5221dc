/* oxlint-disable no-explicit-any -- a page is `any` unless a schema says otherwise, as `data` is in axios */
import type { RezoRequestConfig, RezoResponse, StandardSchema } from '../../../core/index';

/** One event from `client.events()`. */
export interface ServerSentEvent<Data = string> {
  /** The `event` field, or `message`. */
  event: string;
  /** The event's `data` lines, joined by newlines. With a `schema`, the schema's output for their JSON. */
  data: Data;
  /** The last `id` that the server gave, with this event or an earlier one. */
  id: string;
}

/** The options of `client.events()`. */
export interface EventsConfig extends RezoRequestConfig {
  /**
   * `false`, or the most reconnections in a row that may bring no event. `true` means 5. By default, `true` for GET
   * only.
   */
  reconnect?: boolean | number;
  /** The most bytes in one event. The default is 16 MiB. */
  maxEventSize?: number;
}

/** The options of `client.jsonLines()`. */
export interface JsonLinesConfig extends RezoRequestConfig {
  /** The most bytes in one line. The default is 16 MiB. */
  maxLineSize?: number;
}

type NextPage = string | URL | RezoRequestConfig | null | undefined | false | void;

/** The options of `client.paginate()`. */
export interface PaginateConfig<Item = unknown, Page = any> extends RezoRequestConfig {
  /** Validates each page. `items` and `next` get its output as `data`. */
  schema?: StandardSchema<Page>;
  /** Returns the items of a page. By default they are the body, which must be an array. */
  items?: (response: RezoResponse<Page>) => Iterable<Item> | PromiseLike<Iterable<Item>>;
  /**
   * Returns the next page's URL, changes to the last request such as `{ params: { cursor } }`, or nothing at the
   * end. By default the `Link` header with `rel="next"` is followed.
   */
  next?: (response: RezoResponse<Page>) => NextPage | PromiseLike<NextPage>;
  /** The most items to give. No more pages are fetched after that. By default, all. */
  limit?: number;
}
