import { type HopResponse, type HopStep, planOf } from '../../../core/index';
import { type Chunks, chunksBy } from '../../../runtime/streams/chunks';
import type { BodyFeed } from '../../../runtime/streams/web-streams';
import { encodeUtf8 } from '../../../runtime/text/decode';
import type { TransferPlan } from './transfer-call';

/** React Native has no web streams, and its fetch gives none even where an app has added them. */
export function lacksStreams(): boolean {
  return typeof ReadableStream === 'undefined' || !('body' in (globalThis.Response?.prototype ?? {}));
}

/** As much of a stream as the methods that read one need. */
export function toPlainStream(feed: BodyFeed): unknown {
  let failure: Error | undefined;
  feed.onFailure((error) => (failure = error));
  const read = (): Promise<Uint8Array | undefined> =>
    failure
      ? Promise.reject(failure)
      : feed.read().catch((error: unknown) => Promise.reject(failure ?? error));
  return { ...chunksBy(read, feed.cancel), destroy: feed.cancel };
}

/** The text of an xhr, piece by piece as it grows. */
function growingText(xhr: XMLHttpRequest, ended: Promise<unknown>): Chunks {
  let text = '';
  let taken = 0;
  let isOver = false;
  let wake: (() => void) | undefined;
  // The text is kept here, because a failure erases it.
  const update = (): void => {
    text = xhr.response || text;
    wake?.();
  };
  const end = (): void => {
    isOver = true;
    update();
  };
  xhr.addEventListener('progress', update);
  ended.then(end, end);
  update();
  const read = async (): Promise<Uint8Array | undefined> => {
    if (taken < text.length) return encodeUtf8(text.slice(taken, (taken = text.length)));
    if (isOver) return ended.then(() => undefined);
    return new Promise<void>((resolve) => (wake = resolve)).then(read);
  };
  return chunksBy(read);
}

/** xhr shows text as it arrives, and exact bytes only at the end. */
export const withoutStreams: HopStep | undefined = async (request, next): Promise<HopResponse> => {
  const { config, handle: attempt } = request;
  if (config.responseType !== 'stream' || !lacksStreams()) return next(request);
  const reply = await next({ ...request, readAs: planOf<TransferPlan>(config)?.isText ? 'text' : 'bytes' });
  const ended = reply.read?.(() => {});
  const body = ended ? growingText(attempt.request as XMLHttpRequest, ended) : reply.body;
  return { ...reply, body, read: undefined, toStream: toPlainStream };
};
