import {
  type AxiosResponse,
  decodeText,
  hasBody,
  type HopRequest,
  type HopResponse,
  joinChunks,
  metadataOf,
  parseEarly,
  type RezoResponse,
} from '../../core/index';
import { bytesOf, isBlob, isTextOrBytes } from '../../runtime/kinds';
import { chunksBy, iteratorOf } from '../../runtime/streams/chunks';
import { MOST_PEEKED, peek } from '../../runtime/streams/peek';
import type { BearerOptions, RefreshTest } from './layer';

// Shows each response to `bearer.shouldRefresh` with its parsed data, however the caller reads it.

const JSON_TYPE = /^[^;]*[/+]json\s*(;|$)/i;
const LINE_FEED = 10;

/** By an attempt's metadata: a copy of the body of its latest reply, if the caller gets that as a stream. */
const copies = new WeakMap<object, Uint8Array>();
/** A download asks about a response before the layer does. */
const verdicts = new WeakMap<AxiosResponse, boolean>();
/** The hop step runs again, inside itself, for a request that has waited. */
const watched = new WeakSet<object>();

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** Docker and Kubernetes label endless JSON lines as JSON. A caller must not wait for the end of those. */
function firstLineTest(type: string): (chunks: Uint8Array[]) => boolean {
  let isTested = false;
  return (chunks) => {
    if (isTested || !chunks[chunks.length - 1].includes(LINE_FEED)) return false;
    isTested = true;
    const length = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
    const [line] = decodeText(joinChunks(chunks, length), type, undefined).split('\n', 1);
    return parsed(line) !== line;
  };
}

/** Copies a short error or JSON body, and leaves all of it for the caller. */
async function copyBody(reply: HopResponse, { method }: HopRequest): Promise<Uint8Array | undefined> {
  const { status, headers } = reply;
  const type = String(headers['content-type'] ?? '');
  const mayRefuse = status >= 400 || (status < 300 && JSON_TYPE.test(type));
  if (!mayRefuse || reply.read || !hasBody(method, status)) return undefined;
  if (Number(headers['content-length']) > MOST_PEEKED) return undefined;
  const source = iteratorOf(reply.body);
  const hasFirstLine = firstLineTest(type);
  let hasLine = false;
  const { chunks, length, isWhole, read } = await peek(source, (all) => (hasLine = hasFirstLine(all)));
  reply.body = chunksBy(read, () => source.return?.());
  return isWhole || hasLine ? new Uint8Array(joinChunks(chunks, length)) : undefined;
}

async function watch(request: HopRequest, send: () => Promise<HopResponse>): Promise<HopResponse> {
  const { config, handle } = request;
  if (config.responseType !== 'stream' || !handle || watched.has(handle)) return send();
  watched.add(handle);
  copies.delete(handle.metadata);
  const reply = await send().finally(() => watched.delete(handle));
  const copy = await copyBody(reply, request);
  if (copy) copies.set(handle.metadata, copy);
  return reply;
}

async function dataOf(response: AxiosResponse): Promise<unknown> {
  parseEarly(response);
  const type = String(response.headers['content-type'] ?? '');
  const copy = copies.get(metadataOf(response)!);
  if (copy) return parsed(decodeText(copy, type, undefined));
  const { data, status } = response;
  if (status < 400 && !JSON_TYPE.test(type)) return data;
  // React Native's Blob cannot be read this way.
  const body: unknown = isBlob(data) && data.size <= MOST_PEEKED ? await data.arrayBuffer?.() : data;
  if (typeof body === 'string') return parsed(body);
  const isShort = isTextOrBytes(body) && (body as ArrayBuffer).byteLength <= MOST_PEEKED;
  return isShort ? parsed(decodeText(bytesOf(body as ArrayBuffer), type, undefined)) : data;
}

export function refreshTestOf(options: BearerOptions): RefreshTest {
  return {
    watch,
    async asksForRefresh(response, error) {
      if (verdicts.has(response)) return verdicts.get(response)!;
      // A body that was cut short has no data to judge.
      if (error && !error.isHttpError) return false;
      const data = await dataOf(response);
      // A copy, because the caller must get the data in the form that it asked for.
      const shown: RezoResponse = Object.create(Object.getPrototypeOf(response), {
        ...Object.getOwnPropertyDescriptors(response),
        data: { value: data, enumerable: true, writable: true },
      });
      verdicts.set(response, Boolean(await options.shouldRefresh!(shown)));
      return verdicts.get(response)!;
    },
  };
}
