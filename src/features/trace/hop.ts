import { contextOf } from '../../core/call/context';
import { hrefOf } from '../../core/adapter/transport';
import type { HopStep } from '../../core/adapter/step';

/** Reports each hop to the call's trace. */
export const traceHop: HopStep = async (request, next) => {
  const trace = contextOf(request.config)!.trace!;
  trace({ type: 'request', method: request.method, url: hrefOf(request), headers: request.headers });
  const reply = await next(request);
  trace({ type: 'response', status: reply.status, headers: reply.headers, proxy: request.proxy?.url.href });
  return reply;
};
