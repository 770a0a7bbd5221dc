import { eventReader, formOf } from '../harness/bodies.mjs';
import { fetchDispatcher } from '../harness/dispatchers.mjs';

export async function prepare(request) {
  const { url, method, data, form, events, instance } = request;
  if (instance) return undefined;
  const headers = data ? { ...request.headers, 'content-type': 'application/json' } : request.headers;
  const dispatcher = await fetchDispatcher(request);
  const readEvents = events && (await eventReader(events));

  return async () => {
    const body = form ? formOf(form) : JSON.stringify(data);
    const response = await fetch(url, { method, headers, body, dispatcher });
    return { status: response.status, data: await (events ? readEvents(response.body) : response.json()) };
  };
}
