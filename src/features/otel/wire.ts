import type { Context } from '@opentelemetry/api';
import {
  type Call,
  copyConfig,
  filterBody,
  type HopRequest,
  type HopResponse,
  type RequestBody,
  type SendHop,
  type WireHeaders,
} from '../../core/index';
import { chunksBy, iteratorOf, nextChunk } from '../../runtime/streams/chunks';
import type { Api } from './api';
import { isHttp } from './attributes';
import { ClientSpan, type TracedCall } from './client-span';
import type { Instruments } from './instruments';
import { isMeasuredBelow } from './other-metric';
import { activeContext, QuietContext, type Suppression } from './quiet-context';

function readIn(api: Api, parent: Context, body: RequestBody): RequestBody {
  const inParent = filterBody(body, (chunks) => {
    const source = iteratorOf(chunks);
    return chunksBy(() => api.context.with(parent, () => nextChunk(source)));
  });
  // Opening a body may run the program's code too.
  return Object.assign(inParent, { open: api.context.bind(parent, inParent.open) });
}

/** The request to send. The program's code that runs during an upload stays in its own context, and keeps its spans. */
function outgoing(api: Api, parent: Context, request: HopRequest, headers: WireHeaders): HopRequest {
  const { body, config } = request;
  const hop = { ...request, headers };
  if (body && !body.whole) hop.body = readIn(api, parent, body);
  if (body && config.onUploadProgress)
    hop.config = copyConfig(config, { onUploadProgress: api.context.bind(parent, config.onUploadProgress) });
  return hop;
}

/**
 * Puts a span around one exchange. The cache has answered by now, so a hit gets none, and the trace headers are no
 * part of a cache key or a signature.
 */
export async function traceExchange(
  instruments: Instruments,
  request: HopRequest,
  next: SendHop,
  call: Call<undefined, TracedCall>,
): Promise<HopResponse> {
  if (!isHttp(request.parsedUrl)) return next(request);
  const { api } = instruments;
  const { state } = call;
  // A token request has passed no other step of ours. It serves many calls, so it takes the baggage of none.
  const parent = (state.parent ??= api.propagation.deleteBaggage(activeContext(api)));
  // A program's own adapter may call a built-in one, whose first exchange then takes its span over.
  const span =
    state.spare?.redescribe(request) ??
    new ClientSpan(instruments, parent, (state.exchanges = (state.exchanges ?? -1) + 1), request);
  state.spare = undefined;
  const suppression: Suppression = { api, parent, isOn: true, sawSpan: false };
  const endSuppression = (): void => {
    if (suppression.isOn)
      span.isMeasuredElsewhere = suppression.sawSpan && isMeasuredBelow(request.handle?.request);
    suppression.isOn = false;
  };
  let isHandedOver = false;
  call.onEnd(({ delivery, error }) => {
    endSuppression();
    isHandedOver = delivery === 'unsent' && !error;
    if (isHandedOver) state.spare = span;
    else span.end(error);
  });

  const { headers, context } = span.inject(request);
  const hop = outgoing(api, parent, request, headers);
  const reply = await api.context.with(new QuietContext(context, suppression), () => next(hop));
  if (isHandedOver) return reply;
  endSuppression();
  span.answered(reply.status, reply.native);
  state.answered = span;
  return reply;
}
