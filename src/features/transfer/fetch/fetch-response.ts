import { toBytes } from '../../../core/body/body';
import type { RezoResponse } from '../../../core/types/response';
import { fullUrl } from '../../../core/url/url';
import { iteratorOf } from '../../../runtime/streams/chunks';
import { openBody } from '../call/open-body';

const NULL_BODY_STATUSES: number[] = [101, 103, 204, 205, 304];

/** The constructor takes no `url` or `redirected`, and refuses some statuses that servers send. */
function withFields(response: Response, fields: Partial<Response>): Response {
  const clone = (): Response => withFields(Response.prototype.clone.call(response), fields);
  for (const [name, value] of Object.entries({ ...fields, clone })) {
    Object.defineProperty(response, name, { value, configurable: true, writable: name === 'clone' });
  }
  return response;
}

function toStream(data: unknown, toFailure: (error: unknown) => unknown): ReadableStream<Uint8Array> {
  const body = openBody(data);
  const chunks = iteratorOf(body);
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    try {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(toBytes(value));
    } catch (error) {
      controller.error(toFailure(error));
    }
  };
  return new ReadableStream({ pull, cancel: body.close }, { highWaterMark: 0 });
}

function wasRedirected({ redirects, config }: RezoResponse, final: URL): boolean {
  if (redirects?.length) return true;
  if (!config) return false;
  // A browser follows redirects by itself and reports only where they ended.
  const first = new URL(fullUrl(config), final);
  return first.origin + first.pathname + first.search !== final.origin + final.pathname + final.search;
}

/** A standard Response, whose body is read on demand. */
export function toFetchResponse(
  response: RezoResponse,
  asked: { url: URL; method: string },
  toFailure: (error: unknown) => unknown,
): Response {
  const { status, statusText = '', data } = response;
  const headers = new Headers();
  for (const [name, value] of Object.entries(response.headers ?? {})) {
    if (value != null && value !== false)
      for (const each of [value].flat()) headers.append(name, String(each));
  }
  const hasBody = asked.method !== 'HEAD' && !NULL_BODY_STATUSES.includes(status);
  const body = toStream(data, toFailure);
  // Reading to the end, unlike closing, lets the connection be used again.
  if (!hasBody) body.pipeTo(new WritableStream()).catch(() => {});
  const url = new URL(response.finalUrl ?? '', asked.url);
  url.hash = '';
  const init = { status: status >= 200 && status <= 599 ? status : 500, headers };
  const fields = { status, statusText, url: url.href, redirected: wasRedirected(response, url) };
  return withFields(new Response(hasBody ? body : null, init), fields);
}
