/* oxlint-disable no-explicit-any -- a response's data is `any` unless the caller says otherwise, as in axios */
import type { BodyType, Checked, Data, Path, ReadAs, RezoRequestConfig, Typed } from '../../core/index';
import type {
  DownloadConfig,
  RezoDownloadResponse,
  RezoStreamResponse,
  RezoUploadResponse,
} from './call/types';
import type { EventsConfig, JsonLinesConfig, PaginateConfig, ServerSentEvent } from './iterate/types';

/** The options of the client's features, with `pathParams` checked against the path. */
type Options<Listed, Rest extends string, Keys extends PropertyKey> = Listed &
  Checked<unknown extends Listed ? true : Listed, Rest, Keys>;

/** The methods that the `transfers` feature adds. */
export interface TransferMembers<Listed> {
  /** Gives the body as it arrives: an emitter that can be awaited, iterated or piped. On Node it is a Readable. */
  stream<Rest extends string = string, Keys extends PropertyKey = string>(
    url: Path<Rest> | URL,
    config?: RezoRequestConfig & Options<Listed, Rest, Keys>,
  ): RezoStreamResponse;
  /**
   * Saves the body to a file, which appears only when it is whole. A `path` that ends in `/` is a folder: the file
   * then gets its name from the response, and never replaces another.
   */
  download<Rest extends string = string, Keys extends PropertyKey = string>(
    url: Path<Rest> | URL,
    path: string | URL,
    config?: DownloadConfig & Options<Listed, Rest, Keys>,
  ): RezoDownloadResponse;
  /** Sends `data` and reports its progress. `schema` or `responseType` gives the response's `data` its type. */
  upload<
    T = any,
    Rest extends string = string,
    Keys extends PropertyKey = string,
    As extends BodyType = BodyType,
  >(
    url: Path<Rest> | URL,
    data: unknown,
    config?: RezoRequestConfig & Options<Listed, Rest, Keys> & Typed<T> & ReadAs<As>,
  ): RezoUploadResponse<Data<T, As>>;
  /** Sends `data` and reports its progress. The method is POST, unless the config names another. */
  upload<Rest extends string = string, Keys extends PropertyKey = string>(
    url: Path<Rest> | URL,
    data: unknown,
    config?: RezoRequestConfig & Options<Listed, Rest, Keys>,
  ): RezoUploadResponse;
  /**
   * Gives server-sent events whose `data` is parsed as JSON and validated by `schema`. Blank events are skipped. One
   * that is not JSON ends the loop with `ERR_BAD_RESPONSE`, and one that does not match with `ERR_SCHEMA_MISMATCH`.
   */
  events<T, Rest extends string = string, Keys extends PropertyKey = string>(
    url: Path<Rest> | URL,
    config: EventsConfig & Options<Listed, Rest, Keys> & Required<Typed<T>>,
  ): AsyncGenerator<ServerSentEvent<T>, void>;
  /** Gives server-sent events, across reconnections. Leaving the loop closes the connection. */
  events<Rest extends string = string, Keys extends PropertyKey = string>(
    url: Path<Rest> | URL,
    config?: EventsConfig & Options<Listed, Rest, Keys>,
  ): AsyncGenerator<ServerSentEvent, void>;
  /** Gives the parsed JSON of each line as it arrives, and skips blank lines. `schema` validates each line. */
  jsonLines<Line = unknown, Rest extends string = string, Keys extends PropertyKey = string>(
    url: Path<Rest> | URL,
    config?: JsonLinesConfig & Options<Listed, Rest, Keys> & Typed<Line>,
  ): AsyncGenerator<Line, void>;
  /** Gives the items of every page. Each page is an array, which `schema` validates. */
  paginate<Item, Rest extends string = string, Keys extends PropertyKey = string>(
    url: Path<Rest> | URL,
    config: PaginateConfig<Item, readonly Item[]> &
      Options<Listed, Rest, Keys> &
      Required<Typed<readonly Item[]>> & {
        /** Left out, because the page is itself the list. */
        items?: undefined;
      },
  ): AsyncGenerator<Item, void>;
  /** Gives the items of every page, and fetches each page when the loop reaches it. `items` gives their type. */
  paginate<Item = unknown, Page = any, Rest extends string = string, Keys extends PropertyKey = string>(
    url: Path<Rest> | URL,
    config?: PaginateConfig<Item, Page> & Options<Listed, Rest, Keys>,
  ): AsyncGenerator<Item, void>;
  /** A standard `fetch` through this client. It is bound, because SDKs take it as a bare function. */
  fetch: typeof globalThis.fetch;
}
