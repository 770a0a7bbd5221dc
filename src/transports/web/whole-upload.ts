import type { HopRequest, HopResponse, Transport } from '../../core/adapter/transport';
import type { RequestBody } from '../../core/body/body';
import { abandon, iteratorOf } from '../../runtime/streams/chunks';
import { isEdgeRuntime } from './edge';

/** Reads a streamed body into a Blob, for a runtime that cannot send one as it comes. */
export async function collect(body: RequestBody, { handle }: HopRequest): Promise<Blob> {
  const source = iteratorOf(body.open());
  const chunks: BlobPart[] = [];
  let failure: Error | undefined;
  handle.onAbort = (reason) => {
    failure = reason;
    abandon(source);
  };
  for (let next; !(next = await source.next()).done;) chunks.push(next.value as BlobPart);
  // A source that was stopped looks like one that ended.
  if (failure) throw failure;
  return new Blob(chunks);
}

/** fetch reports no upload progress, so we report the upload as complete when the response arrives. */
export function withWholeUploads(transport: Transport): Transport {
  async function send(request: HopRequest): Promise<HopResponse> {
    const { body } = request;
    if (!body || body.whole || (!body.metered && isEdgeRuntime())) return transport.send(request);
    const whole = body.metered?.whole ?? (await collect(body, request));
    const reply = await transport.send({ ...request, body: { ...body, whole } });
    const progress = body.metered?.progress();
    progress?.update(body.length!, body.length);
    progress?.finish();
    return reply;
  }
  return { ...transport, send };
}
