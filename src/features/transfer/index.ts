import type { Typed } from '../../core/client/signatures';
import { feature } from '../../core/feature/assemble';
import type { Client } from '../../core/feature/feature';
import { stateOf } from '../../core/feature/session';
import type { RezoRequestConfig } from '../../core/types/config';
import type { Feature, FeatureTypes } from '../../core/types/feature';
import { lazy } from '../../runtime/lazy';
import { checksum, type ChecksumTypes } from '../checksum/index';
import { errorDetails } from '../error-details/index';
import { responseDetails } from '../response-details/index';
import { schema, type SchemaTypes } from '../schema/index';
import { receiverOf } from './call/receiver';
import type {
  DownloadConfig,
  RezoDownloadResponse,
  RezoStreamResponse,
  RezoUploadResponse,
} from './call/types';
import { download } from './download/start';
import { abortableItems } from './iterate/abortable';
import type { EventsConfig, JsonLinesConfig, PaginateConfig, ServerSentEvent } from './iterate/types';
import { upload } from './upload';

export type {
  DownloadConfig,
  DownloadResult,
  TransferEvents,
  RezoTransfer,
  RezoStreamResponse,
  RezoDownloadResponse,
  RezoUploadResponse,
} from './call/types';
export type { ServerSentEvent, EventsConfig, JsonLinesConfig, PaginateConfig } from './iterate/types';

export interface TransferTypes extends FeatureTypes {
  options: ChecksumTypes['options'] & SchemaTypes['options'];
  members: TransferMembers<this['listed']>;
}

export interface TransferMembers<Listed> {
  /** The body as it arrives: an emitter that can be awaited, iterated or piped. */
  stream(url: string | URL, config?: RezoRequestConfig & Listed): RezoStreamResponse;
  /** Saves the body to a file, which appears only when it is whole. */
  download(url: string | URL, path: string | URL, config?: DownloadConfig & Listed): RezoDownloadResponse;
  upload(url: string | URL, data: unknown, config?: RezoRequestConfig & Listed): RezoUploadResponse;
  /** Server-sent events, across reconnections. */
  events(url: string | URL, config?: EventsConfig & Listed): AsyncGenerator<ServerSentEvent, void>;
  jsonLines<Line = unknown>(
    url: string | URL,
    config?: JsonLinesConfig & Listed & Typed<Line>,
  ): AsyncGenerator<Line, void>;
  /** The items of every page, fetching each page when it is reached. */
  paginate<Item = unknown>(
    url: string | URL,
    config?: PaginateConfig<Item> & Listed,
  ): AsyncGenerator<Item, void>;
  /** A standard `fetch` through this client. It is bound, because SDKs take it as a bare function. */
  fetch: typeof globalThis.fetch;
}

const loadStream = lazy<typeof import('./stream')>(() => require('./stream'));
const loadEvents = lazy<typeof import('./iterate/events')>(() => require('./iterate/events'));
const loadJsonLines = lazy<typeof import('./iterate/json-lines')>(() => require('./iterate/json-lines'));
const loadPaginate = lazy<typeof import('./iterate/paginate')>(() => require('./iterate/paginate'));
const loadFetch = lazy<typeof import('./fetch/client-fetch')>(() => require('./fetch/client-fetch'));

type State = Partial<Pick<TransferMembers<unknown>, 'fetch'>>;

const members: TransferMembers<unknown> & ThisType<Client> = {
  stream(url, config) {
    return loadStream().stream(this, url, config);
  },
  download(url, path, config) {
    return download(this, path, { ...config, url });
  },
  upload(url, data, config) {
    return upload(this, url, data, config);
  },
  events(url, config) {
    return abortableItems((controller) => loadEvents().events(this, { ...config, url }, controller));
  },
  jsonLines(url, config) {
    return abortableItems((controller) => loadJsonLines().jsonLines(this, { ...config, url }, controller));
  },
  paginate(url, config) {
    return abortableItems((controller) => loadPaginate().paginate(this, { ...config, url }, controller));
  },
  get fetch(): typeof globalThis.fetch {
    return (stateOf<State>(this, 'transfers').fetch ??= (input, init) =>
      loadFetch().clientFetch(this, input, init));
  },
  set fetch(fetch) {
    stateOf<State>(this, 'transfers').fetch = fetch;
  },
};

/** `stream`, `download`, `upload`, `events`, `jsonLines`, `paginate` and `fetch`. */
export function transfers(): Feature<TransferTypes> {
  return feature<TransferTypes, State>({
    name: 'transfers',
    requires: [errorDetails(), responseDetails(), checksum(), schema()],
    setUp: () => ({}),
    layers: [
      { stage: 'receive', when: receiverOf, run: (config, next) => receiverOf(config)!(config, next) },
    ],
    members,
  });
}
/** @internal */
export { NotedCall } from './call/noted-call';
/** @internal */
export { type OpenBody, requestStream, openBody, checkCount } from './call/open-body';
/** @internal */
export { OwnParams, confineToOrigin } from './call/page-origin';
/** @internal */
export { type FetchInput, readFetchCall, type FetchCall } from './fetch/fetch-call';
