import type { Readable } from 'node:stream';
import {
  type AxiosPromise,
  type AxiosResponse,
  cancellationOf,
  chunksOf,
  discardIfStream,
  isStream,
  METADATA,
  metadataOf,
  onCancel,
  type RequestConfig,
  signalOf,
  throwIfCancelled,
  unlessCancelled,
} from '../../core/index';
import { ignore } from '../../runtime/ignore';
import { isNodeStream, isWebStream } from '../../runtime/kinds';
import { defineValue } from '../../runtime/properties';
import { abandon, ASYNC_ITERATOR, chunksBy, iteratorOf, nextChunk } from '../../runtime/streams/chunks';
import { closeWhenDropped, handleOf, whenCollected } from '../../runtime/streams/dropped';

type CallSignal = ReturnType<typeof signalOf>;

/** The same body in a new stream of the same kind, which tells of its end and reads nothing ahead. */
function watched(body: object, onEnd: () => void, signal?: CallSignal): [stream: object, cancel: () => void] {
  const chunks = iteratorOf(chunksOf(body));
  const cancel = (): void => {
    onEnd();
    abandon(chunks);
    discardIfStream(body);
  };
  const read = async (): Promise<Uint8Array | undefined> => {
    try {
      throwIfCancelled(signal);
      const chunk = await unlessCancelled(signal, nextChunk(chunks));
      if (chunk === undefined) onEnd();
      return chunk;
    } catch (error) {
      cancel();
      throw error;
    }
  };
  const stream = isWebStream(body) ? toUnbufferedStream(read, cancel) : toIterable(read, cancel);
  whenCollected(stream, cancel);
  return [stream, cancel];
}

// These two are functions of their own, so that `cancel` does not refer to the stream whose collection it awaits.

function toUnbufferedStream(read: () => Promise<Uint8Array | undefined>, cancel: () => void): object {
  const pull = async (controller: ReadableStreamDefaultController): Promise<void> => {
    const chunk = await read();
    if (chunk === undefined) controller.close();
    else controller.enqueue(chunk);
  };
  return new ReadableStream({ pull, cancel }, { highWaterMark: 0 });
}

function toIterable(read: () => Promise<Uint8Array | undefined>, cancel: () => void): object {
  // It is its own iterator, because a loop keeps only that in memory.
  const iterator: object = iteratorOf(chunksBy(read, cancel));
  return Object.assign(iterator, { [ASYNC_ITERATOR]: () => iterator, destroy: cancel });
}

/** Calls `release` once, when the response's body has ended, failed or been cancelled. */
export function holdUntilClosed(response: AxiosResponse, config: RequestConfig, release: () => void): void {
  const { data } = response;
  const metadata = metadataOf(response);
  if (!isStream(data) || cancellationOf(signalOf(config))) return release();
  if (metadata?.onClose) return void metadata.onClose.push(release);
  // A built-in adapter has the whole body already.
  if (metadata?.lastHop) return release();

  // Only the stream itself can tell when the body from a program's own adapter ends.
  let listeners: (() => void)[] | undefined = [release];
  // The total timeout and the caller's signal then last as long as the body, as with a built-in adapter.
  if (metadata) metadata.onClose = listeners;
  const end = (): void => {
    const waiting = listeners;
    listeners = undefined;
    if (metadata) metadata.onClose = undefined;
    unsubscribe?.();
    waiting?.forEach((listener) => listener());
  };
  let cancel = end;
  // The adapter may have stopped listening to the signal, and a body without a slot must not stay open.
  const unsubscribe = onCancel(signalOf(config), (reason) => {
    // `destroy(reason)` would also emit the error on the adapter's own request, where nothing may listen.
    if (isNodeStream(data)) (data as Readable).on('error', ignore).emit('error', reason);
    discardIfStream(data);
    cancel();
  });
  if (!isNodeStream(data)) [response.data, cancel] = watched(data, end, signalOf(config));
  else if (response.data.destroyed || response.data.readableEnded) end();
  else response.data.once('end', end).once('close', end);
}

/**
 * Gives the caller a response and a stream that nothing else refers to. The open connection keeps the real ones in
 * memory, so it would never show that the caller has dropped them.
 */
export async function handOver(sending: AxiosPromise): AxiosPromise {
  const response = await sending;
  const body: unknown = response.data;
  if (!isStream(body)) return response;
  const copy = Object.create(Object.getPrototypeOf(response), Object.getOwnPropertyDescriptors(response));
  defineValue(copy, METADATA, metadataOf(response));
  if (isNodeStream(body)) closeWhenDropped((copy.data = handleOf(body)), body);
  else copy.data = watched(body, ignore)[0];
  return copy;
}
