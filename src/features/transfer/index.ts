import {
  type Client,
  defineFeature,
  type Feature,
  type FeatureTypes,
  planOf,
  type RezoRequestConfig,
  stateOf,
} from '../../core/index';
import { lazy } from '../../runtime/lazy';
import { amend } from '../../runtime/properties';
import { checksum, type ChecksumTypes } from '../checksum/index';
import { responseDetails } from '../response-details/index';
import { schema, type SchemaTypes } from '../schema/index';
import { Transfer } from './call/transfer';
import type { TransferPlan } from './call/transfer-call';
import type { DownloadConfig, DownloadResult, RezoDownloadResponse, RezoStreamResponse } from './call/types';
import { withoutStreams } from './call/without-streams';
import { abortableItems } from './iterate/abortable';
import type { EventsConfig, JsonLinesConfig, PaginateConfig, ServerSentEvent } from './iterate/types';
import type { TransferMembers } from './members';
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

/** What the `transfers` feature adds to the types of a client. */
export interface TransferTypes extends FeatureTypes {
  options: ChecksumTypes['options'] & SchemaTypes['options'];
  members: TransferMembers<this['listed']>;
}

const loadStream = lazy<typeof import('./readable')>(() => require('./readable'));
const loadDownload = lazy<typeof import('./download/download')>(() => require('./download/download'));
const loadEvents = lazy<typeof import('./iterate/events')>(() => require('./iterate/events'));
const loadJsonLines = lazy<typeof import('./iterate/json-lines')>(() => require('./iterate/json-lines'));
const loadPaginate = lazy<typeof import('./iterate/paginate')>(() => require('./iterate/paginate'));
const loadFetch = lazy<typeof import('./fetch/client-fetch')>(() => require('./fetch/client-fetch'));

type State = Partial<Pick<TransferMembers<unknown>, 'fetch'>>;

const members: TransferMembers<unknown> & ThisType<Client> = {
  stream(url: string | URL, config?: RezoRequestConfig) {
    return loadStream().openStream(this, amend(config, { url })) as RezoStreamResponse;
  },
  download(url: string | URL, path: string | URL, config?: DownloadConfig) {
    const request = amend(config, { url });
    const transfer: Transfer<DownloadResult> = new Transfer(this, () =>
      loadDownload().runDownload(transfer, this, path, request),
    );
    return transfer as RezoDownloadResponse;
  },
  upload(url: string | URL, data: unknown, config?: RezoRequestConfig) {
    return upload(this, url, data, config);
  },
  events<Data>(url: string | URL, config?: EventsConfig) {
    const events = abortableItems(this, amend(config, { url }), loadEvents().events);
    return events as AsyncGenerator<ServerSentEvent<Data>, void>;
  },
  jsonLines<Line>(url: string | URL, config?: JsonLinesConfig) {
    return abortableItems(this, amend(config, { url }), loadJsonLines().jsonLines<Line>);
  },
  paginate<Item>(url: string | URL, config?: PaginateConfig<Item>) {
    return abortableItems(this, amend(config, { url }), loadPaginate().paginate<Item>);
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
  return defineFeature<TransferTypes, State>({
    name: 'transfers',
    requires: [responseDetails(), checksum(), schema()],
    setUp: () => ({}),
    prepare: (config, _shared, request) => planOf<TransferPlan>(config)?.prepare?.(config, request),
    when: (config) => planOf<TransferPlan>(config)?.attempt,
    attempt: (config, next, call) => planOf<TransferPlan>(config)!.attempt!(config, next, call),
    hop: withoutStreams,
    members,
  });
}

/** @internal */
export { type OpenBody, openBody } from './call/open-body';
/** @internal */
export { requestResponse } from './call/transfer-call';
/** @internal */
export { requestStream } from './call/streamed-call';
/** @internal */
export { OwnParams, trustOnly, asWholeUrl } from './call/page-origin';
/** @internal */
export { type FetchInput, holdRequest, readFetchCall, type FetchCall } from './fetch/fetch-call';
